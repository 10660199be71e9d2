# SQL for the local server, for a host without YunoHost. It goes through standard input, as it may hold a secret.

# From the root folder, as the user postgres may not enter the app's.
_ps_psql() { (cd / && ynh_exec_as postgres psql ${1:+"$1"}); }
_ps_mysql() { mysql --batch ${1:+"$1"}; }

ynh_psql_db_shell() { _ps_psql "${1:-$db_name}"; }
ynh_mysql_db_shell() { _ps_mysql "${1:-$db_name}"; }

_ps_execute_with() {
    local -A _ps_argument
    _ps_parse 's:sql= d:database=' "${@:2}"
    "$1" "${_ps_argument[database]}" <<< "${_ps_argument[sql]}"
}

ynh_psql_execute_as_root() { _ps_execute_with _ps_psql "$@"; }
ynh_mysql_execute_as_root() { _ps_execute_with _ps_mysql "$@"; }
