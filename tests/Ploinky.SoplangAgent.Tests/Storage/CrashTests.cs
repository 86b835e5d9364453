using static Ploinky.SoplangAgent.Tests.SoplangClient;

namespace Ploinky.SoplangAgent.Tests.Storage;

public sealed class CrashTests
{
    private const string Wait = """
        @wait jsdef ~load ~store
        await this.store("waiting.txt", "yes");
        while (!await this.load("go.txt").catch(() => false)) await new Promise(done => setTimeout(done, 50));
        return 21;
        end
        """;

    private static readonly (string, string) Patient = ("SOPLANG_MAX_SCRIPT_MS", "600000");

    [Theory]
    [InlineData("SQLite")]
    [InlineData("PostgreSQL")]
    public async Task Documents_values_and_commands_survive_a_kill_during_a_build(string store)
    {
        await using var postgres = store == "PostgreSQL" ? await PostgresServer.StartAsync() : null;
        var connection = postgres is null ? "" : await postgres.CreateDatabaseAsync();
        await using var agent = await Agent.StartAsync(("ConnectionStrings__ploinky", connection), Patient);
        var client = agent.Client;
        await client.CallAsync(
            "Workspace.insertCode", "lib", "@twice def 'return args[0] * 2'\n@t new Table a\nt.upsert 1\n@n := 1\n@gone := x");
        await client.CallAsync("Workspace.buildAll");
        await client.CallAsync("Workspace.setVarValue", "lib", "n", "\0 21");
        var table = await client.ValueAsync("lib", "t");

        // The build stores a random number, then waits for a file that appears only after the kill.
        agent.Files.Write("slow.md", Document($"{Wait}\n@lucky math Math.random()\n@r twice [ wait await [ store lucky.txt $lucky ] ]"));
        var build = client.BuildFromMarkdownAsync();
        await Eventually.Holds(() => File.Exists(agent.Files.PathOf("waiting.txt")), "the build is under way");
        await agent.Service.KillAsync();
        await Assert.ThrowsAnyAsync<Exception>(() => build);
        var lucky = File.ReadAllText(agent.Files.PathOf("lucky.txt"));
        agent.Files.Write("go.txt", "go");
        await agent.Service.StartAsync();

        await client.WaitForAsync("slow", "r", "42");
        Assert.Equal((lucky, "\0 21"), (await client.ValueAsync("slow", "lucky"), await client.ValueAsync("lib", "n")));
        Assert.Equal(table, await client.ValueAsync("lib", "t"));

        await client.CallAsync("Documents.deleteDocument", "lib");
        await agent.Service.KillAsync();
        await agent.Service.StartAsync();
        Assert.Equal(["slow"], Strings(await client.CallAsync("Documents.getAllDocuments")));
    }

    [Fact]
    public async Task A_build_that_outlives_the_database_is_stored_later_and_a_new_change_is_refused()
    {
        await using var postgres = await PostgresServer.StartAsync();
        await using var agent = await Agent.StartAsync(("ConnectionStrings__ploinky", await postgres.CreateDatabaseAsync()), Patient);
        await agent.Client.CallAsync("Workspace.insertCode", "d", $"{Wait}\n@v wait");
        var build = agent.Client.FailAsync("Workspace.buildAll");
        await Eventually.Holds(() => File.Exists(agent.Files.PathOf("waiting.txt")), "the build is under way");
        await postgres.CrashAsync();
        agent.Files.Write("go.txt", "go");

        Assert.Contains("not stored yet", await build);
        Assert.Contains("Nothing was changed", await agent.Client.FailAsync("Workspace.insertCode", "d", "@v := lost"));
        Assert.Equal("21", await agent.Client.ValueAsync("d", "v"));
        await postgres.ResumeAsync();
        await agent.Client.CallAsync("Workspace.forceSave");
        await agent.Service.KillAsync();
        File.Delete(agent.Files.PathOf("go.txt"));
        await agent.Service.StartAsync();

        Assert.Equal("21", await agent.Client.ValueAsync("d", "v"));
    }
}
