#!/bin/sh
# For manifests whose own `agent` command starts the tool server. Arguments are ignored.
here=$(dirname "$0")/..
if [ -n "${PLOINKY_DOTNET:-}" ]; then
  exec "$PLOINKY_DOTNET" "$here/Ploinky.AgentServer.dll"
fi
exec "$here/Ploinky.AgentServer"
