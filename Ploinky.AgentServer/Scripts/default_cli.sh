#!/bin/sh
# The `cli` of an agent whose manifest names none: a few commands that look and change nothing.
set -f

run() {
  name=$1
  shift
  case $name in
    whoami) whoami 2>/dev/null || id -u ;;
    pwd | ls | uname) "$name" "$@" ;;
    # These two take no arguments, with which env would run a program and date would set the clock.
    env) env | grep -v '^PLOINKY_AGENT_TOKEN=' ;;
    date) date ;;
    help) echo 'Commands: whoami, pwd, ls, env, date, uname, help, exit' ;;
    exit | quit) exit 0 ;;
    *)
      printf "'%s' is not allowed here. Type help, or run 'ploinky shell %s'.\n" "$name" "${AGENT_NAME:-AGENT}" >&2
      return 127
      ;;
  esac
}

if [ $# -gt 0 ]; then
  run "$@"
  exit
fi

echo "${AGENT_NAME:-This agent} has no cli of its own. Type help for the commands, or exit."
while printf '%s> ' "${AGENT_NAME:-agent}" && read -r line; do
  # Split into words, and never evaluated.
  set -- $line
  [ $# -eq 0 ] || run "$@"
done
echo
