# Stands in for `source`. Its arguments are the caller's count of parameters, those parameters, then what was typed.

_ps_sourced=("${@:$1+2}")
set -- "${@:2:$1}"
if [[ ${_ps_sourced[0]-} == -- ]]; then _ps_sourced=("${_ps_sourced[@]:1}"); fi

case ${_ps_sourced[0]-} in
    /usr/share/yunohost/helpers*)
        if [[ ! -v _ps_loaded ]]; then builtin source "$_ps_library/load.sh"; fi
        ;;
    /etc/yunohost/apps/*)
        builtin source "${YNH_APP_BASEDIR%/*}/${_ps_sourced[0]#/etc/yunohost/apps/}" "${_ps_sourced[@]:1}"
        ;;
    *) builtin source "${_ps_sourced[@]}" ;;
esac
