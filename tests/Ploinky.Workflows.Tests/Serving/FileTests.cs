using Ploinky.Core.Network;

namespace Ploinky.Workflows.Tests.Serving;

[Collection<OnSite>]
public sealed class FileTests(Site site)
{
    [Fact]
    public async Task An_invalid_edit_is_refused_with_its_line_and_the_earlier_definition_outlasts_a_restart()
    {
        var client = await site.DefineAsync("edited", Showing("echo"));
        site.Workspace.Write(".ploinky/virtual/edited.yaml", "name: edited\ngroupRef: team\naggregation: { conflictResolution: first }");
        var workloads = site.Deployment[Services.Workloads];
        await Eventually.Holds(() => workloads.Process.Output.Contains("edited.yaml:3: aggregation.conflictResolution"), "it is refused");
        Assert.Equal(["old_echo"], await client.ToolsAsync());

        // The Router has the new table once it knows of a file that only the new process has seen.
        await workloads.StopAsync();
        site.Workspace.Write(".ploinky/virtual/never.yaml", "name: never\ngroup: team");
        await workloads.StartAsync();
        await Eventually.Gives(
            () => site.Deployment.Mcp("never").RefusalAsync("x"), why => why!.Contains("never.yaml:2"), "the fault is shown");
        await Task.WhenAll(((string[])["ledger", "old", "new"]).Select(site.Deployment.WaitUntilServingAsync));
        Assert.Equal(["old_echo"], await client.ToolsAsync());
        Assert.Matches("edited.*edited.yaml:3.*The earlier definition is in force", await site.VmcpAsync(0, "list"));

        await site.DefineAsync("edited", Showing("read"));
        await Eventually.Gives(client.ToolsAsync, tools => tools is ["old_read"], "the mended file is in force");
    }

    [Fact]
    public async Task The_command_serves_refuses_and_removes()
    {
        site.Workspace.Write("two.yaml", $"# Both\n---\nname: one\n{Showing("echo")}\n---\nname: two\n{Showing("read")}\n");
        Assert.Contains("/mcps/two/mcp", await site.VmcpAsync(0, "serve", "two.yaml"));
        Assert.Equal(["old_echo"], await site.Deployment.Mcp("one").ToolsAsync());

        site.Workspace.Write("bad.yaml", "name: one\ngroupRef: team\nincomingAuth: { type: basic }");
        Assert.Contains("bad.yaml:3: incomingAuth.type", await site.VmcpAsync(1, "validate", "--config", "bad.yaml"));
        site.Workspace.Write("clash.json", """{ "name": "one", "groupRef": "team", "aggregation": { "conflictResolution": "manual" } }""");
        Assert.Matches(
            "'echo' is offered by (old and new|new and old).*Nothing was changed", await site.VmcpAsync(1, "serve", "clash.json"));
        await Eventually.Gives(
            () => site.Deployment.Mcp("one").RefusalAsync("old_echo", new { message = "" }), why => why is null, "it is back");

        await site.VmcpAsync(0, "rm", "one");
        Assert.Contains("No workload is named 'one'", await site.Deployment.Mcp("one").RefusalAsync("old_echo"));
        Assert.Equal(["old_read"], await site.Deployment.Mcp("two").ToolsAsync());
    }

    private static string Showing(string tool) =>
        $"groupRef: team\naggregation: {{ tools: [{{ workload: old, filter: [{tool}] }}, {{ workload: new, excludeAll: true }}] }}";
}
