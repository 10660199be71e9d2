# Services, for a host without YunoHost. Where the admin has a `reload` command, it takes the place of systemctl.

ynh_systemctl() {
    local -A _ps_argument
    _ps_parse 'n:service= a:action= w:wait_until= p:log_path= t:timeout= e:length=' "$@"
    _ps_service "${_ps_argument[service]:-$app}" "${_ps_argument[wait_until]}"
}

ynh_systemd_action() {
    local -A _ps_argument
    _ps_parse 'n:service_name= a:action= l:line_match= p:log_path= t:timeout= e:length=' "$@"
    _ps_service "${_ps_argument[service_name]:-$app}" "${_ps_argument[line_match]}"
}

# Acts on the service $1, then waits for its log to match $2.
_ps_service() {
    local _ps_action=${_ps_argument[action]:-start} _ps_log=${_ps_argument[log_path]:-/var/log/$1/$1.log}
    local _ps_since _ps_lines=0 _ps_deadline=$((SECONDS + ${_ps_argument[timeout]:-300}))
    if _ps_has_own_reload "$1"; then
        case $_ps_action in
            *start | *reload) "${_ps_reply[@]}" ;;
            *) ynh_print_warn "did not $_ps_action $1, as this host has a reload command and no other" ;;
        esac
        return
    fi

    if [[ $_ps_action == stop ]] && ! systemctl is-active --quiet "$1"; then return 0; fi
    if [[ $_ps_action == reload ]]; then _ps_action=reload-or-restart; fi
    printf -v _ps_since '@%(%s)T' -1
    if [[ $2 && -f $_ps_log ]]; then _ps_lines=$(wc --lines < "$_ps_log"); fi
    systemctl "$_ps_action" "$1" || return
    while [[ $2 ]] && ! grep --extended-regexp --quiet -- "$2" < <(_ps_new_log "$1"); do
        if ((SECONDS >= _ps_deadline)); then
            ynh_print_warn "$1 did not log \"$2\" in time"
            [[ $_ps_action == stop ]]
            return
        fi
        sleep 0.2
    done
}

_ps_new_log() {
    if [[ $_ps_log == systemd ]]; then
        journalctl --unit="$1" --since="$_ps_since" --quiet --no-pager
    elif [[ -f $_ps_log ]]; then
        tail --lines="+$((_ps_lines + 1))" -- "$_ps_log"
    fi
}

# Leaves the admin's command for the service $1 in `_ps_reply`. A script's own `systemctl` function comes first.
_ps_has_own_reload() {
    ! declare -F systemctl > /dev/null && _ps_ask reload_command "$1" && ((${#_ps_reply[@]}))
}

_ps_if_systemd() { _ps_has_own_reload "$app" || systemctl "$@"; }

ynh_config_add_systemd() {
    local -A _ps_argument
    _ps_parse 's:service= t:template=' "$@"
    local _ps_unit=${_ps_argument[service]:-$app}
    ynh_config_add "${_ps_argument[template]:-systemd.service}" "/etc/systemd/system/$_ps_unit.service"
    _ps_if_systemd enable "$_ps_unit" --quiet
    _ps_if_systemd daemon-reload
}

ynh_config_remove_systemd() {
    local -A _ps_argument
    _ps_parse 's:service=' "$@"
    local _ps_unit=${_ps_argument[service]:-$app}
    [[ -e /etc/systemd/system/$_ps_unit.service ]] || return 0
    ynh_systemctl "$_ps_unit" stop
    _ps_if_systemd disable "$_ps_unit" --quiet
    ynh_safe_rm "/etc/systemd/system/$_ps_unit.service"
    _ps_if_systemd daemon-reload
}

ynh_config_add_nginx() {
    local _ps_file=/etc/nginx/conf.d/$domain.d/$app.conf _ps_text _ps_prefix='#sub_path_only'
    _ps_render "$YNH_APP_BASEDIR/conf/nginx.conf"
    if [[ ${path_url:-${path-}} == / ]]; then _ps_prefix='#root_path_only'; fi
    _ps_text=$'\n'$_ps_text
    _ps_text=${_ps_text//$'\n'"$_ps_prefix"/$'\n'}
    _ps_text=${_ps_text:1}
    _ps_write "$_ps_file" && ynh_store_file_checksum "$_ps_file" && ynh_systemctl nginx reload
}

ynh_add_systemd_config() { ynh_config_add_systemd "$@"; }
ynh_remove_systemd_config() { ynh_config_remove_systemd "$@"; }
ynh_add_nginx_config() { ynh_config_add_nginx; }
