# shellcheck shell=bash
# Completion of reuseview's command line for bash.

# _reuseview_offer WORD CHOICES [-f|-d]
_reuseview_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$2" -- "$1")
    if [[ -n ${3:-} ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$3" -- "$1")
    fi
}

_reuseview() {
    local word=$2 option=${COMP_WORDS[COMP_CWORD - 1]} choices='' files=-f earlier
    local names='@BASH_MAIN_NAMES@'
    [[ ${COMP_WORDS[1]} != diff ]] || names='@BASH_DIFF_NAMES@'

    # What follows belongs to the compiler, or to the program.
    for earlier in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $earlier == -- || ${COMP_WORDS[1]} == cc || ${COMP_WORDS[1]} == c++ ]]; then
            _reuseview_offer "$word" '' -f
            return
        fi
    done

    # bash makes a word of the = in --option=value.
    if [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
        option+='='
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}=
    fi
    case $option in
    # @BASH_VALUES@
    -I | -L) files=-d ;;
    *) ((COMP_CWORD > 1)) || choices='cc c++ diff' ;;
    esac
    if [[ $word == -* ]]; then
        _reuseview_offer "$word" "$names"
    else
        _reuseview_offer "$word" "$choices" "$files"
    fi
}

complete -F _reuseview reuseview
