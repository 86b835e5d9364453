using System.Text;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging.Abstractions;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workloads;
using Ploinky.TaskQueue.Tests.Storage;
using Ploinky.TaskQueue.Upkeep;

namespace Ploinky.TaskQueue.Tests.Upkeep;

[Collection(typeof(Embedded))]
public sealed class QueueFileTests(EmbeddedRig rig)
{
    private const string TwoTasks = """
        [
          { "id": "b2", "toolName": "second", "status": "pending", "createdAt": "2025-11-19T08:31:00Z" },
          { "id": "a1", "toolName": "first", "status": "running", "createdAt": "2025-11-19T08:30:00Z",
            "payload": { "input": { "s": "é" } } },
        ]
        """;

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-16", "\r\n")]
    public async Task Agents_that_shared_a_file_each_get_their_tools_tasks_once_and_oldest_first(string encoding, string lineEnd)
    {
        await using var store = await Scratch.OnAsync(rig);
        var import = new QueueFileImport(store.Writer, new ConfigurationManager(), store.Time, NullLogger<QueueFileImport>.Instance);
        WorkloadRoute Agent(string name, string tool) => new(name, WorkloadKind.Tools, WorkloadState.Running)
        {
            ProjectPath = store.Workspace.Root,
            CodePath = Path.GetDirectoryName(
                store.Workspace.Write($"{name}/mcp-config.json", $$"""{ "tools": [{ "name": "{{tool}}", "command": "cat" }] }""")),
        };

        foreach (var text in (string[])["[{", TwoTasks, TwoTasks])
        {
            var path = store.Workspace.PathOf(QueueFile.Name);
            File.WriteAllText(path, text.ReplaceLineEndings(lineEnd), Encoding.GetEncoding(encoding));
            await import.RunAsync(new([Agent("one", "first"), Agent("two", "second")], null));
            Assert.Equal(text != TwoTasks, File.Exists(path));
        }

        Assert.Equal([("b2", "two"), ("a1", "one")], (await store.AllAsync()).Select(task => (task.Id, task.Agent)));
        var claim = Assert.Single(await store.Leases.ClaimAsync("worker", agent => agent == "one" ? 1 : 0));
        Assert.Equal("é", $"{JsonNode.Parse(claim.Params.Text)!["arguments"]!["s"]}");
    }

    [Theory]
    [InlineData("\"running\"", "\"paused\"", ":3: [1].status must be pending")]
    [InlineData("\"b2\"", "\"../b2\"", ":2: [0].id must be at most 64 letters")]
    [InlineData("2025-11-19T08:30:00Z", "01/02/2025", ":3: [1].createdAt must be a time")]
    public void A_fault_is_reported_with_its_line(string good, string bad, string message)
    {
        using var workspace = new TestWorkspace();
        var path = workspace.Write(QueueFile.Name, TwoTasks.Replace(good, bad));

        Assert.Contains(message, Assert.Throws<InputException>(() => QueueFile.Read(path, Limit.Message, _ => "a", 0)).Message);
    }
}
