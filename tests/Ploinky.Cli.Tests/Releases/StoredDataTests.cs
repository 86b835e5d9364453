using System.Text;
using System.Text.Json.Nodes;
using Npgsql;

namespace Ploinky.Cli.Tests.Releases;

/// <summary>Opens what each release stored, and asks what that release was asked. See docs/releases.md.</summary>
public sealed class StoredDataTests
{
    public static TheoryData<string> Releases =>
        [.. new DirectoryInfo(Folder).GetDirectories().Select(folder => folder.Name).Where(name => char.IsAsciiDigit(name[0]))];

    private static string Folder => Checkout.PathOf("tests/releases");

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task A_releases_workspace_opens_whole(string release)
    {
        await using var user = Restore(release);
        await AnswersAsReleasedAsync(user, release);
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task A_releases_database_opens_whole(string release)
    {
        await using var postgres = await PostgresServer.StartAsync();
        await using var user = Restore(release);
        Array.ForEach(Directory.GetFiles(user.Workspace.Layout.State, "*.db"), File.Delete);
        var address = user.Settings["ConnectionStrings__ploinky"] = await postgres.CreateDatabaseAsync();
        await using (var database = NpgsqlDataSource.Create(address))
        {
            await using var dump = database.CreateCommand(File.ReadAllText(Path.Join(Folder, release, "postgres.sql")));
            await dump.ExecuteNonQueryAsync(TestContext.Current.CancellationToken);
        }

        await AnswersAsReleasedAsync(user, release);
    }

    [Theory]
    [InlineData("""{ "a": [1, 3], "b": [], "c": null, "more": 1 }""", null)]
    [InlineData("""{ "a": [0, 1, 2, 3], "b": [], "c": null }""", null)]
    [InlineData("""{ "a": "[1, 3]", "b": [], "c": null }""", null)]
    [InlineData("""{ "a": [1, 3], "b": [] }""", "$.c is gone")]
    [InlineData("""{ "a": [3, 1], "b": [], "c": null }""", "$.a[1] is gone")]
    [InlineData("""{ "a": [1, "3"], "b": [], "c": null }""", "$.a[1] was 3 and is \"3\"")]
    [InlineData("""{ "a": [1, 3], "b": [1], "c": null }""", "$.b was [] and is [1]")]
    public void An_answer_may_gain_but_not_lose(string now, string? loss) =>
        Assert.Equal(loss, Answers.Loss(JsonNode.Parse("""{ "a": [1, 3], "b": [], "c": null }"""), JsonNode.Parse(now)));

    private static User Restore(string release)
    {
        Requires.Program("node");
        var user = new User(new());
        StoredWorkspace.Restore(Path.Join(Folder, release, "workspace"), user.Workspace);
        user.Settings["HOME"] = user.Workspace.PathOf("home");

        // A century, or the tasks would expire a week after the release.
        user.Settings["PLOINKY_TASK_RETENTION_SECONDS"] = "3153600000";
        return user;
    }

    private static async Task AnswersAsReleasedAsync(User user, string release)
    {
        var admin = File.ReadAllText(user.Workspace.PathOf(".ploinky/state/admin.token")).Trim();
        await user.RunAsync("start");
        using var http = new HttpClient(new HttpClientHandler { UseCookies = false });
        http.BaseAddress = new($"http://127.0.0.1:{user.Port}");
        var questions = JsonNode.Parse(File.ReadAllText(Path.Join(Folder, release, "answers.json")))!.AsArray();
        Assert.NotEmpty(questions);
        List<string> losses = [];
        foreach (var question in questions)
        {
            using var response = await http.SendAsync(RequestOf(question!, admin));
            var (status, text) = ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
            var loss = status == (int)question!["status"]! ? Answers.Loss(question["answer"], text) : $"the status is {status}";
            losses.AddRange(loss is null ? [] : [$"{question["what"]} ({question["request"]}): {loss}\n  {text}"]);
        }

        Assert.True(losses is [], string.Join('\n', losses));
    }

    private static HttpRequestMessage RequestOf(JsonNode question, string admin)
    {
        var words = ((string)question["request"]!).Split(' ');
        var request = new HttpRequestMessage(new(words[0]), words[1])
        {
            Headers = { Authorization = new("Bearer", (string?)question["token"] ?? admin) },
            Content = question["body"] is { } body ? new StringContent(body.ToJsonString(), Encoding.UTF8, "application/json") : null,
        };
        foreach (var (name, value) in question["headers"]?.AsObject() ?? [])
        {
            request.Headers.Add(name, (string?)value);
        }

        return request;
    }
}
