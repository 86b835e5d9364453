using static Ploinky.SoplangAgent.Tests.SoplangClient;

namespace Ploinky.SoplangAgent.Tests.Storage;

public sealed class CrashTests
{
    [Theory]
    [InlineData("SQLite")]
    [InlineData("PostgreSQL")]
    public async Task Documents_values_and_commands_survive_a_kill_during_a_build(string store)
    {
        await using var postgres = store == "PostgreSQL" ? await PostgresServer.StartAsync() : null;
        var connection = postgres is null ? "" : await postgres.CreateDatabaseAsync();
        await using var agent = await Agent.StartAsync(("ConnectionStrings__ploinky", connection), ("SOPLANG_MAX_SCRIPT_MS", "600000"));
        var client = agent.Client;
        await client.CallAsync(
            "Workspace.insertCode", "lib", "@twice def 'return args[0] * 2'\n@t new Table a\nt.upsert 1\n@n := 1\n@gone := x");
        await client.CallAsync("Workspace.buildAll");
        await client.CallAsync("Workspace.setVarValue", "lib", "n", "\0 21");
        var table = await client.ValueAsync("lib", "t");

        // The build stores a random number, then waits for a file that appears only after the kill.
        agent.Files.Write("slow.md", Document("""
            @lucky math Math.random()
            @saved store lucky.txt $lucky
            @wait jsdef ~load ~store
            await this.store("waiting.txt", "yes");
            while (!await this.load("go.txt").catch(() => false)) await new Promise(done => setTimeout(done, 50));
            return 21;
            end
            @r twice [ wait await $saved ]
            """));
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
    public async Task A_change_made_while_the_database_is_down_is_reported_and_stored_later()
    {
        await using var postgres = await PostgresServer.StartAsync();
        await using var agent = await Agent.StartAsync(("ConnectionStrings__ploinky", await postgres.CreateDatabaseAsync()));
        await agent.Client.CallAsync("Workspace.forceSave");
        await postgres.CrashAsync();

        Assert.Contains("not stored yet", await agent.Client.FailAsync("Workspace.insertCode", "d", "@v := kept"));
        await postgres.ResumeAsync();
        await agent.Client.CallAsync("Workspace.buildAll");
        await agent.Service.KillAsync();
        await agent.Service.StartAsync();

        Assert.Equal("kept", await agent.Client.ValueAsync("d", "v"));
    }
}
