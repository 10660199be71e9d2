# Bash reads this file through BASH_ENV, before the first line of a package's script.
# Every name of ours starts with `_ps_`, so that no setting and no variable of a package can take it.

unset BASH_ENV
export -n _ps_library _ps_folder _ps_mode _ps_host_helpers

# The engine writes a line to descriptor 3 when the run is over. If it closes without one, the engine was killed.
{
    read -r _ <&3 && exit
    command -p rm -rf -- "$_ps_folder"
    kill -KILL 0
} &
disown

# Named pipes in a private folder: /dev/stderr can be opened, and no child inherits a way to the engine.
command -p mkfifo -- "$_ps_folder"/{request,reply,turn,stdout,stderr,info,return,value} 2>&3 || exit
echo >&3
exec 3>&- > "$_ps_folder/stdout" 2> "$_ps_folder/stderr" {YNH_STDINFO}> "$_ps_folder/info" 7> /dev/null
export YNH_STDINFO YNH_STDRETURN=$_ps_folder/return BASH_XTRACEFD=7

# Sends a request to the engine, and leaves the fields of its answer in `_ps_reply`.
_ps_ask() {
    local -a _ps_head
    # One byte waits in `turn`. Who holds it may speak, so the sides of a pipeline never get each other's answers.
    IFS='' read -r -N 1 _ < "$_ps_folder/turn" || exit
    printf '%s\0' "$#" "$@" > "$_ps_folder/request"
    _ps_reply=()
    {
        mapfile -t -d '' -n 2 _ps_head
        if [[ ${_ps_head[1]} != 0 ]]; then mapfile -t -d '' -n "${_ps_head[1]}" _ps_reply; fi
    } < "$_ps_folder/reply"
    echo > "$_ps_folder/turn"
    [[ ${_ps_head[0]} == ok ]] && return
    printf '%s\n' "${_ps_reply[@]}" >&2
    return 1
}

# Takes `name=value` fields as variables. One too long for an environment would make every command fail to start.
_ps_take_variables() {
    local _ps_field
    for _ps_field in "${_ps_reply[@]}"; do
        export -- "${_ps_field?}"
        if ((${#_ps_field} > 32000)); then export -n -- "${_ps_field%%=*}"; fi
    done
}

_ps_ask variables
_ps_take_variables

# Aliases, as a function in the place of `source` would make local whatever the sourced file declares.
shopt -s expand_aliases
# shellcheck disable=SC2142 # The parameters meant are the caller's.
alias source='builtin source "$_ps_library/source.sh" "$#" "$@"' .=source
