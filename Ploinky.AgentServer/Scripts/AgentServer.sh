#!/bin/sh
# The path that the oldest manifests use.
exec sh "$(dirname "$0")/server/AgentServer.sh"
