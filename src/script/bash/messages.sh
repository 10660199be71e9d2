# What a script tells the admin, and how it ends.

# Sets the caller's `_ps_message`. Any text is a message, even one that starts with a dash.
_ps_read_message() {
    _ps_message=${1-}
    case $_ps_message in
        --message=*) _ps_message=${_ps_message#*=} ;;
        --message | -m) _ps_message=${2-} ;;
    esac
}

ynh_print_info() {
    local _ps_message
    _ps_read_message "$@"
    printf '%s\n' "$_ps_message" >&"$YNH_STDINFO"
}

ynh_print_warn() {
    local _ps_message
    _ps_read_message "$@"
    printf '%s\n' "$_ps_message" >&2
}

ynh_print_err() { ynh_print_warn "$@"; }

ynh_script_progression() {
    while [[ ${1-} =~ ^(--weight=.*|--last|--time|-[lt])$ ]]; do shift; done
    ynh_print_info "$@"
}

ynh_die() {
    local _ps_message
    _ps_read_message "$@"
    printf '%s\n' "$_ps_message" >&2
    _ps_ask died "$_ps_message"
    exit 1
}

ynh_return() { printf '%s\n' "${1-}" >> "$YNH_STDRETURN"; }

# Tracing holds secrets and goes nowhere, so there is nothing to switch.
ynh_print_OFF() { :; }
ynh_print_ON() { :; }

ynh_abort_if_errors() {
    set -o errexit -o nounset
    trap ynh_exit_properly EXIT
}

ynh_exit_properly() {
    local _ps_status=$? _ps_command=$BASH_COMMAND
    ((_ps_status)) || exit 0
    trap - EXIT
    set +o errexit +o nounset
    _ps_ask stopped "$_ps_command"
    if [[ $YNH_HELPERS_VERSION != 2.1 ]] && declare -F ynh_clean_setup > /dev/null; then ynh_clean_setup; fi
    exit "$_ps_status"
}
