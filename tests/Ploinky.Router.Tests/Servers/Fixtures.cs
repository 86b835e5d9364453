using Ploinky.Router.Tests.Servers;

[assembly: AssemblyFixture(typeof(OwnServers))]
[assembly: AssemblyFixture(typeof(MergedServers))]

namespace Ploinky.Router.Tests.Servers;

/// <summary>Each test adds servers of its own. None uses <c>/mcp</c>, which would reach the others'.</summary>
public sealed class OwnServers : Fixture
{
    public override async ValueTask InitializeAsync() => await StartAsync();
}

/// <summary>One server of each era and transport, and one that is down. The tests that use them take turns.</summary>
public sealed class MergedServers : Fixture
{
    private readonly Lazy<Task> _servers;

    public MergedServers() => _servers = new(AddAllAsync);

    public Task Ready => _servers.Value;

    public override async ValueTask InitializeAsync() => await StartAsync();

    private async Task AddAllAsync()
    {
        // The first keeps the bare names.
        await AddAsync("modern stdio", name: "first");
        await Task.WhenAll(
            AddAsync("modern http", name: "modern-http"),
            AddAsync("legacy stdio", name: "legacy-stdio"),
            AddAsync("legacy http", name: "legacy-http"),
            AddAsync("legacy sse", name: "legacy-sse"),
            AddAsync("legacy stdio paged", name: "paged"));
        var (process, site) = await StartRemoteAsync("legacy http");
        await AddConfigAsync("gone", new { remote_url = $"{site}/mcp" });
        await process.KillAsync();
    }
}

/// <summary>The conformance suite gives some replies half a second, so nothing else runs beside it.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class InTurn;
