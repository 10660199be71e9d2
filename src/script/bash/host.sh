# The host's own helpers, with a call to the journal before each that changes a file.

# Helpers 2.1 rename the setting `phpversion` as they load, which would make a plan write.
_ps_hidden=(${phpversion+"$phpversion"})
unset phpversion
# They source their own parts from under the very path that our alias stands in for.
shopt -u expand_aliases
builtin source "$_ps_host_helpers"
shopt -s expand_aliases
if ((${#_ps_hidden[@]})); then export phpversion=${_ps_hidden[0]}; fi

# Wraps the helper $1, whose arguments are $2 and whose argument $3 is the file that it changes.
_ps_journal_first() {
    declare -F "$1" > /dev/null || return 0
    eval "_ps_host_$(declare -f "$1")"
    eval "$1() {
        local -A _ps_argument
        _ps_parse '$2' \"\$@\"
        _ps_protect \"\${_ps_argument[$3]}\"
        _ps_host_$1 \"\$@\"
    }"
}

# Every helper that renders a template calls this one first.
_ps_journal_first ynh_backup_if_checksum_is_different 'f:file=' file
_ps_journal_first ynh_safe_rm 'f:file=' file
_ps_journal_first ynh_secure_remove 'f:file=' file
_ps_journal_first ynh_replace 'm:match= r:replace= f:file=' file
_ps_journal_first ynh_replace_string 'm:match_string= r:replace_string= f:target_file=' target_file
