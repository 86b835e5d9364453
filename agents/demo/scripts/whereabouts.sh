#!/bin/sh
printf 'Agent: %s\nHost: %s\nCode: %s\nProject folder: %s\n' "$AGENT_NAME" "$(uname -n)" "$CODE_PATH" "$WORKSPACE_PATH"
