#!/bin/sh
# One process for one call: a JSON request on standard input, a JSON answer on standard output.
program=$(dirname "$0")/../bin/Ploinky.LlmAssistant.dll
if [ ! -f "$program" ]; then
  printf '{"ok":false,"error":"llmAssistant has not been built. Run dotnet build in the Ploinky checkout."}'
  exit
fi
exec "${PLOINKY_DOTNET:-${DOTNET_ROOT:+$DOTNET_ROOT/}dotnet}" "$program" "$@"
