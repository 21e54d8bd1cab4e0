#compdef reuseview
# Completion of reuseview's command line for zsh.

local -a options

if (( CURRENT > 2 )) && [[ $words[2] == diff ]]; then
    options=(
@ZSH_DIFF_OPTIONS@
    )
    shift words
    (( CURRENT-- ))
    _arguments $options '*:report:_files -g "*.json(-.)"'
elif (( CURRENT > 2 )) && [[ $words[2] == (cc|c++) ]] || (( ${words[(i)--]} < CURRENT )); then
    # What follows belongs to the compiler, or to the program.
    _files
else
    options=(
@ZSH_MAIN_OPTIONS@
        '*-I+[a folder of headers]:folder:_files -/'
        '*-L+[a folder of libraries]:folder:_files -/'
        '*-D+[define a macro]:macro: '
    )
    if (( CURRENT == 2 )); then
        options+=('1: :{_alternative "commands\:command\:(cc c++ diff)" files\:file\:_files}')
    fi
    _arguments $options '*:file:_files'
fi
