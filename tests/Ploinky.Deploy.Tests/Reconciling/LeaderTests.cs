namespace Ploinky.Deploy.Tests.Reconciling;

public sealed class LeaderTests
{
    [Fact]
    public async Task Only_the_leader_works_and_the_standby_takes_over_without_writing_anything_again()
    {
        await using var cluster = new OperatedCluster();
        await Eventually.Holds(() => cluster.Operator.Output.Contains("This process leads"), "the first leads");
        var standby = cluster.StartOperator();
        await Eventually.Holds(() => standby.Output.Contains("The lease is held by"), "the second has looked");
        cluster.Store.Apply("one", ReconcileTests.Resource("MCPServer", "a", "{ image: a }"));
        await cluster.StatusAsync("mcpservers", "one", "a", "Pending");
        Assert.DoesNotContain("MCPServer", standby.Output);

        await cluster.Operator.KillAsync();
        cluster.Api.Writes.Clear();
        cluster.Store.Apply("one", ReconcileTests.Resource("MCPGroup", "g", "{}"));
        await cluster.StatusAsync("mcpgroups", "one", "g", "Ready");
        Assert.Equal(["update mcpgroups one/g"], cluster.Api.Writes.Where(write => !write.Contains("leases")));

        cluster.Store.Edit("leases", "ploinky", "ploinky-operator", lease => lease["spec"]!["holderIdentity"] = "another");
        Assert.Equal(1, await standby.ExitCodeAsync());
    }
}
