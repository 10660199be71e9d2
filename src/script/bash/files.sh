# Helpers that change files, for a host without YunoHost.

ynh_safe_rm() {
    local _ps_path=${1-}
    if [[ -z $_ps_path ]]; then
        ynh_print_warn 'nothing was removed, as no path was given'
        return
    fi
    [[ -e $_ps_path || -L $_ps_path ]] || return 0
    _ps_path=$(realpath --no-symlinks -- "$_ps_path") || return
    if _ps_is_vital "$_ps_path"; then
        ynh_print_warn "$_ps_path was not removed, as the system needs it"
    else
        _ps_protect "$_ps_path"
        rm --recursive --force -- "$_ps_path"
    fi
}

# What a path comes down to when a variable in it is empty.
_ps_is_vital() {
    [[ $1 != "/home/$YNH_APP_INSTANCE_NAME" ]] || return 1
    [[ $1 == "${YNH_APP_BASEDIR%/*}" || $1 =~ ^(/var|/home|/usr)?/[^/]*$ ]] \
        || [[ $1 =~ ^/etc/(default|sudoers\.d|cron[^/]*|yunohost(/apps|/domains|/hooks\.d)?)$|^/opt/yunohost$ ]]
}

ynh_secure_remove() {
    local -A _ps_argument
    _ps_parse 'f:file=' "$@"
    ynh_safe_rm "${_ps_argument[file]}"
}

# _ps_replace FORM pattern|literal ARGUMENT…
_ps_replace() {
    local -A _ps_argument
    _ps_parse "$1" "${@:3}"
    local _ps_match=${_ps_argument[match]-${_ps_argument[match_string]}}
    local _ps_text=${_ps_argument[replace]-${_ps_argument[replace_string]}}
    local _ps_file=${_ps_argument[file]-${_ps_argument[target_file]}}
    if [[ $2 == literal ]]; then
        _ps_match=${_ps_match//\\/\\\\} _ps_text=${_ps_text//\\/\\\\}
        _ps_match=${_ps_match//&/\\\&} _ps_text=${_ps_text//&/\\\&} _ps_text=${_ps_text//$'\n'/\\n}
    fi
    _ps_protect "$_ps_file"
    # Through a pipe, as the text may be a secret; and escaped, so that it cannot end the command and start another.
    printf 's\1%s\1%s\1g\n' "${_ps_match//$'\1'/\\x01}" "${_ps_text//$'\1'/\\x01}" \
        | sed --in-place --follow-symlinks --sandbox --file=- -- "$_ps_file"
}

ynh_replace() { _ps_replace 'm:match= r:replace= f:file=' pattern "$@"; }
ynh_replace_regex() { _ps_replace 'm:match= r:replace= f:file=' literal "$@"; }
ynh_replace_string() { _ps_replace 'm:match_string= r:replace_string= f:target_file=' pattern "$@"; }
ynh_replace_special_string() { _ps_replace 'm:match_string= r:replace_string= f:target_file=' literal "$@"; }

_ps_checksum() {
    local -A _ps_argument
    _ps_parse 'f:file= u:update_only' "${@:2}"
    _ps_ask "checksum_$1" "$PWD" "${_ps_argument[file]}" "${_ps_argument[update_only]}"
}

ynh_store_file_checksum() { _ps_checksum store "$@"; }
ynh_delete_file_checksum() { _ps_checksum delete "$@"; }

# Backups are YunoHost's. Here the journal keeps the file until the apply is over.
ynh_backup_if_checksum_is_different() {
    local -A _ps_argument
    _ps_parse 'f:file=' "$@"
    _ps_protect "${_ps_argument[file]}"
}
