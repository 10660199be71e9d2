# One parser for the arguments of helpers 1, 2 and 2.1: `--key=a`, `--key a`, `-k a`, or `a` by its position.

# Fills the caller's `_ps_argument` by the form in $1, such as `k:key= j:jinja`, where `=` marks what takes a value.
# What was not given is empty; `_ps_given` names the rest.
_ps_parse() {
    local -a _ps_form
    local _ps_entry _ps_name _ps_value _ps_word _ps_by_position=false
    _ps_split "$1"
    shift
    _ps_given=()
    [[ ${1-} == -?* ]] || _ps_by_position=true
    for _ps_entry in "${_ps_form[@]}"; do
        _ps_name=${_ps_entry#*:} _ps_value=''
        if $_ps_by_position && (($#)); then
            _ps_value=$1
            _ps_given+=("${_ps_name%=}")
            shift
        fi
        _ps_argument[${_ps_name%=}]=$_ps_value
    done
    if $_ps_by_position; then return; fi

    while (($#)); do
        _ps_word=$1 _ps_name=''
        shift
        for _ps_entry in "${_ps_form[@]}"; do
            _ps_value=${_ps_entry#*:}
            if [[ ${_ps_word%%=*} == "--${_ps_value%=}" || $_ps_word == "-${_ps_entry%%:*}" ]]; then
                _ps_name=${_ps_value%=}
                break
            fi
        done
        [[ $_ps_name ]] || _ps_misused "has no argument ${_ps_word%%=*}"
        if [[ $_ps_entry != *= ]]; then
            _ps_value=1
        elif [[ $_ps_word == *=* ]]; then
            _ps_value=${_ps_word#*=}
        else
            (($#)) || _ps_misused "needs a value for $_ps_word"
            _ps_value=$1
            shift
        fi
        # The further words of a value that was not quoted are joined with semicolons.
        while (($#)) && [[ $1 != -* ]]; do
            if [[ $1 ]]; then _ps_value+=${_ps_value:+;}$1; fi
            shift
        done
        _ps_argument["$_ps_name"]=$_ps_value
        _ps_given+=("$_ps_name")
    done
}

_ps_split() {
    local IFS=' '
    # shellcheck disable=SC2206 # A form has no pattern characters.
    _ps_form=($1)
}

# Dies in the name of the helper that the script called.
_ps_misused() {
    local _ps_helper
    for _ps_helper in "${FUNCNAME[@]}"; do
        [[ $_ps_helper == _ps_* || $_ps_helper == ynh_handle_getopts_args ]] || ynh_die "$_ps_helper $1"
    done
}
