# shellcheck shell=bash
# Drives the real browser in a tmux server of the test's own, and reads its screen.
# shellcheck source=../support/harness.sh
source "$(dirname "${BASH_SOURCE[0]}")/harness.sh"

term() {
    tmux -u -f /dev/null -S "$TMPDIR/../tmux" "$@"
}

# A hangup would do, but the SIGCONT that comes with it can leave LeakSanitizer spinning at the exit.
kill_panes() {
    local shell
    for shell in $(term list-panes -a -F '#{pane_pid}' 2>/dev/null); do
        pkill -KILL -s "$shell" -x reuseview || true
    done
}

tidy_up() {
    kill_panes
    term kill-server 2>/dev/null || true
}

# open_shell [WIDTH HEIGHT]
open_shell() {
    term new-session -d -x "${1:-80}" -y "${2:-24}" "env TERM=tmux-256color PS1='$ ' HISTFILE= bash --norc"
    term set status off
    resize "${1:-80}" "${2:-24}"
    see '$'
}

resize() {
    term resize-window -x "$1" -y "$2"
}

type_line() {
    term send-keys -l -- "$1"
    term send-keys Enter
}

# browse ARGUMENTS...: opens reuseview on a screen of 80x24, or of `size`, with `settings`.
browse() {
    # shellcheck disable=SC2086
    open_shell ${size:-}
    type_line "clear; ${settings:-} reuseview ${*@Q}; echo \"status \$?\""
    see 'q quit'
}

press() {
    term send-keys -- "$@"
}

# mouse BUTTON COLUMN ROW: presses and releases. 0 is the left button,
# 64 and 65 the wheel. Cells count from 1.
mouse() {
    local button
    if [[ $(tput -T tmux-256color kmous) == $'\e[<' ]]; then
        term send-keys -l $'\e[<'"$1;$2;$3M"$'\e[<'"0;$2;$3m"
    else
        for button in "$1" 3; do
            term send-keys -H 1b 5b 4d "$(printf %x $((button + 32)))" "$(printf %x $(($2 + 32)))" "$(printf %x $(($3 + 32)))"
        done
    fi
}

# Leaves the screen in the file `screen`, and with its colours in `colors`.
capture() {
    # Most tests do not care which lines are shaded.
    term capture-pane -p | tee shaded | sed 's/\([│⋮]\)░/\1 /' >screen
    term capture-pane -p -e >colors
}

shows() {
    capture
    grep -qF -- "$1" screen
}

lacks() {
    ! shows "$1"
}

# see TEXT...: waits for each to be on the screen.
see() {
    local text
    for text in "$@"; do
        await shows "$text" || fail "'$text' is not on the screen:"$'\n'"$(cat screen)"
    done
}

see_no() {
    await lacks "$1" || fail "'$1' is on the screen:"$'\n'"$(cat screen)"
}

# The row of the screen, from 1, that holds a text.
row_of() {
    see "$1"
    grep -nF -m 1 -- "$1" screen | cut -d : -f 1
}
