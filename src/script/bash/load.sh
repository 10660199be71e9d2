# What a script gets for /usr/share/yunohost/helpers.

_ps_loaded=true
if [[ $_ps_host_helpers ]]; then
    builtin source "$_ps_library/host.sh"
else
    builtin source "$_ps_library/commands.sh"
    builtin source "$_ps_library/files.sh"
    builtin source "$_ps_library/templates.sh"
    builtin source "$_ps_library/services.sh"
    builtin source "$_ps_library/php.sh"
    builtin source "$_ps_library/databases.sh"
fi
builtin source "$_ps_library/arguments.sh"
builtin source "$_ps_library/messages.sh"
builtin source "$_ps_library/settings.sh"
builtin source "$_ps_library/config.sh"

if [[ $YNH_HELPERS_VERSION == 2.1 && -v phpversion ]]; then php_version=${php_version:-$phpversion}; fi
if [[ $YNH_HELPERS_VERSION == 2.1 || $YNH_APP_PACKAGING_FORMAT != [01]* ]]; then ynh_abort_if_errors; fi
