namespace Ploinky.AgentServer.Tests;

/// <summary>One agent with a tool for each behaviour under test.</summary>
public sealed class CommandAgent : IAsyncLifetime
{
    private const string Config = """
        {
          "maxParallelTasks": 1,
          "tools": [
            { "name": "cat", "command": "cat", "inputSchema": { "message": "string" } },
            { "name": "path", "command": "my tool.sh", "args": ["a b"], "env": { "TOOL_NAME": "t" } },
            { "name": "absolute", "command": "/code/my tool.sh" },
            { "name": "list", "command": ["printf", "%s|", "$HOME", "/code"] },
            { "name": "shell", "command": "echo one | tr a-z A-Z; echo note >&2" },
            { "name": "code", "command": "pwd" },
            { "name": "project", "command": "pwd", "cwd": "workspace" },
            { "name": "env", "command": "env" },
            { "name": "silent", "command": "true", "inputSchema": { "message": "string" } },
            { "name": "complains", "command": "echo out; echo 'it broke' >&2; exit 2" },
            { "name": "exits", "command": "exit 7" },
            { "name": "missing", "command": ["no-such-program"] },
            { "name": "floods", "command": "yes" },
            { "name": "overruns", "command": "sh tree.sh overruns", "timeoutMs": 3000 },
            { "name": "hangs", "command": "sh tree.sh hangs" },
            { "name": "gated", "command": "cat >>order; until [ -e open ]; do sleep 0.02; done", "inputSchema": { "n": "number" } }
          ],
          "resources": [
            { "name": "note", "template": "notes://{id}", "command": "cat", "mimeType": "application/json" },
            { "name": "index", "uri": "notes://index", "command": "printf all" }
          ],
          "prompts": [{ "name": "ask", "messages": [{ "role": "system", "content": "About ${topic}" }] }]
        }
        """;

    public TestWorkspace Code { get; } = new("the code");

    public RunningAgent Server { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Code.Write("mcp-config.json", Config);
        Code.Write("my tool.sh", "#!/bin/sh\nprintf '%s|%s' \"$1\" \"$TOOL_NAME\"");

        // One child that ignores SIGTERM, and one that leaves both its parent and its process group.
        Code.Write("tree.sh", """
            (trap '' TERM; exec sleep 600) & echo $! >>"$1.pids"
            (setsid sleep 600 >/dev/null 2>&1 & echo $! >>"$1.pids")
            wait
            """);
        Server = await RunningAgent.StartAsync(Code.Root);
    }

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        Code.Dispose();
    }
}
