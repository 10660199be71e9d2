# Helpers that run commands or answer a question, for a host without YunoHost.

# Bash calls this in a child, so only the engine can make the failure stick.
command_not_found_handle() {
    if [[ $1 == ynh_* || $1 == _ynh_* ]]; then _ps_ask missing "$1" 2> /dev/null; fi
    printf '%s: command not found\n' "$1" >&2
    return 127
}

# For a package's own helpers: sets the variables that the caller's `args_array` names.
ynh_handle_getopts_args() {
    local -A _ps_argument
    local _ps_order=${legacy_args-} _ps_flag _ps_spelt='' _ps_at
    for _ps_flag in "${!args_array[@]}"; do
        [[ $_ps_order == *"$_ps_flag"* ]] || _ps_order+=$_ps_flag
    done
    for ((_ps_at = 0; _ps_at < ${#_ps_order}; _ps_at++)); do
        _ps_flag=${_ps_order:_ps_at:1}
        if [[ ${args_array[$_ps_flag]-} ]]; then _ps_spelt+=" $_ps_flag:${args_array[$_ps_flag]}"; fi
    done
    _ps_parse "$_ps_spelt" "$@"
    for _ps_flag in "${_ps_given[@]}"; do printf -v "$_ps_flag" %s "${_ps_argument[$_ps_flag]}"; done
}

# Before helpers 2.1, a command may also be one string.
_ps_run() {
    if [[ $YNH_HELPERS_VERSION != 2.1 && $# == 1 && $1 == *' '* ]]; then eval "$1"; else "$@"; fi
}

ynh_exec_as() {
    if [[ $1 == "$(id --user --name)" ]]; then
        _ps_run "${@:2}"
    elif command -v sudo > /dev/null; then
        sudo -u "$1" "${@:2}"
    else
        runuser -u "$1" -- env "${@:2}"
    fi
}

ynh_exec_as_app() { ynh_exec_as "$app" env PATH="$PATH" "$@"; }
ynh_hide_warnings() { _ps_run "$@" 2>&1; }
ynh_exec_warn_less() { _ps_run "$@" 2>&1; }
ynh_exec_warn() { _ps_run "$@" >&2 || true; }
ynh_exec_err() { ynh_exec_warn "$@"; }
ynh_exec_quiet() { _ps_run "$@" > /dev/null; }
ynh_exec_fully_quiet() { _ps_run "$@" &> /dev/null; }
ynh_print_log() { printf '%b\n' "${1-}"; }

ynh_exec_and_print_stderr_only_if_error() {
    local _ps_said _ps_stdout _ps_status=0
    { _ps_said=$("$@" 2>&1 >&"$_ps_stdout") || _ps_status=$?; } {_ps_stdout}>&1
    exec {_ps_stdout}>&-
    if ((_ps_status)); then printf '%s\n' "$_ps_said" >&2; fi
    return "$_ps_status"
}

ynh_system_user_exists() {
    local -A _ps_argument
    _ps_parse 'u:username=' "$@"
    getent passwd -- "${_ps_argument[username]}" > /dev/null
}

ynh_system_group_exists() {
    local -A _ps_argument
    _ps_parse 'g:group=' "$@"
    getent group -- "${_ps_argument[group]}" > /dev/null
}

ynh_package_is_installed() {
    local -A _ps_argument
    _ps_parse 'p:package=' "$@"
    [[ $(dpkg-query --show --showformat='<${db:Status-Status}>' -- "${_ps_argument[package]}" 2> /dev/null) == *'<installed>'* ]]
}

_ynh_apt_package_is_installed() { ynh_package_is_installed "$@"; }

ynh_string_random() {
    local -A _ps_argument
    _ps_parse 'l:length= f:filter=' "$@"
    head --bytes="${_ps_argument[length]:-24}" \
        < <(LC_ALL=C tr --complement --delete -- "${_ps_argument[filter]:-A-Za-z0-9}" < /dev/urandom 2> /dev/null)
}

ynh_normalize_url_path() {
    local -A _ps_argument
    _ps_parse 'p:path_url=' "$@"
    local _ps_path=${_ps_argument[path_url]#/}
    printf '/%s\n' "${_ps_path%/}"
}

ynh_validate_ip() {
    local -A _ps_argument
    _ps_parse 'f:family= i:ip_address=' "$@"
    _ps_ask ip_family "${_ps_argument[ip_address]}" && [[ ${_ps_reply[0]} == "${_ps_argument[family]}" ]]
}

ynh_read_manifest() {
    local -A _ps_argument=([manifest_key]=${1-})
    if [[ $YNH_HELPERS_VERSION != 2.1 ]]; then _ps_parse 'm:manifest= k:manifest_key=' "$@"; fi
    _ps_ask manifest "${_ps_argument[manifest_key]}" && printf '%s\n' "${_ps_reply[0]}"
}

ynh_app_upstream_version() { printf '%s\n' "${YNH_APP_MANIFEST_VERSION%~ynh*}"; }
ynh_get_debian_release() { printf '%s\n' "$YNH_DEBIAN_VERSION"; }
ynh_in_ci_tests() { false; }
