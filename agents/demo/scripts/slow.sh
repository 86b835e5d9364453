#!/bin/sh
# Each line on standard error reaches the caller as a progress notification, if the caller asked for those.
seconds=$(sed -n 's/.*"input":{"seconds":\([0-9]*\).*/\1/p')
seconds=${seconds:-3}
for second in $(seq 1 "$seconds"); do
  sleep 1
  echo "$second of $seconds" >&2
done
printf 'Done after %s s.' "$seconds"
