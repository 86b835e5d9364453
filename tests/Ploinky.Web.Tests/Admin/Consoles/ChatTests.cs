using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Web.Tests.Admin.Consoles;

public sealed class ChatTests(AdminProduct product) : AdminTest(product)
{
    private const string Greeting = "Hello! Ask me anything.";

    [Fact]
    public async Task An_agents_cli_answers_in_bubbles_of_safe_markdown_and_reads_attachments()
    {
        await using var tab = await Product.OpenAsAdminAsync("/webchat?agent=bot");
        await Expect(Replies(tab).Locator("strong")).ToHaveTextAsync("anything");

        await SayAsync(tab, $"{AdminProduct.Markup} `code` [x](javascript:alert(1)) ![pixel](http://127.0.0.1:1/pixel)");
        await Expect(Replies(tab)).ToHaveTextAsync([Greeting, $"You said: {AdminProduct.Markup} code x pixel"]);
        await Expect(Replies(tab).Locator("code")).ToHaveTextAsync("code");
        await Expect(tab.Page.Locator(".thread :is(img, b, [href^=javascript])")).ToHaveCountAsync(0);

        var chooser = await tab.Page.RunAndWaitForFileChooserAsync(() => tab.Button("Attach files").ClickAsync());
        await chooser.SetFilesAsync(new FilePayload { Name = "<b>é.txt", MimeType = "text/plain", Buffer = "forty-two"u8.ToArray() });
        await Expect(tab.Button("Send")).ToBeEnabledAsync();
        await SayAsync(tab, "Read this");
        await Expect(Replies(tab).Last).ToHaveTextAsync("For \"Read this\", the file says: forty-two");
        await Expect(tab.Page.Locator("a.file")).ToContainTextAsync("<b>é.txt");
        await tab.CheckAsync("chat", inDarkToo: true);

        await SayAsync(tab, "flood");
        await Expect(Replies(tab).Last).ToContainTextAsync("That was all.");
        await Expect(Replies(tab).Last).ToContainTextAsync("Only the end of this reply is shown.");

        await SayAsync(tab, "bye");
        await Expect(tab.Text("The program has ended with code 3.")).ToBeVisibleAsync();
        await tab.Button("New chat").ClickAsync();
        await Expect(Replies(tab)).ToHaveTextAsync([Greeting]);
    }

    [Fact]
    public async Task A_reply_streams_and_a_lost_connection_loses_and_repeats_nothing()
    {
        using var cable = new Cable(Deployment.Url);
        await using var tab = await Product.OpenAsync($"{cable.Url}webchat?agent=bot&token={Deployment.AdminToken}");
        tab.Tolerate("net::ERR_");
        tab.Tolerate("WebSocket connection");
        string[] Heard() => [.. File.ReadLines(Product.Workspace.PathOf("bot/heard.txt")).Where(line => line is ['o', ..])];

        await Expect(Replies(tab)).ToHaveTextAsync([Greeting]);
        await SayAsync(tab, "begin");
        await Expect(Replies(tab).Last).ToHaveTextAsync("The first half");
        var pidFile = Product.Workspace.PathOf("bot/bot.pid");
        await Eventually.Holds(() => new FileInfo(pidFile) is { Exists: true, Length: > 0 }, "the bot waits");
        await TestProcess.SignalAsync(int.Parse(File.ReadAllText(pidFile), null), "USR2");
        await Expect(Replies(tab).Last).ToHaveTextAsync("The first half, and the second.");

        // The first arrives and the page never hears so. The second is written with no connection.
        cable.LoseReplies();
        await SayAsync(tab, "once, unconfirmed");
        await Eventually.Holds(() => Heard() is [_], "the bot has heard it");
        cable.Cut();
        await Expect(tab.Text("Reconnecting")).ToBeVisibleAsync();
        await SayAsync(tab, "once, offline");
        cable.Mend();

        string[] replies = [Greeting, "The first half, and the second.", "You said: once, unconfirmed", "You said: once, offline"];
        await Expect(Replies(tab)).ToHaveTextAsync(replies);
        await tab.Page.ReloadAsync();
        await Expect(Replies(tab)).ToHaveTextAsync(replies);
        await Expect(tab.Page.Locator(".bubble.mine p")).ToHaveTextAsync(["begin", "once, unconfirmed", "once, offline"]);
        Assert.Equal(["once, unconfirmed", "once, offline"], Heard());
    }

    [Fact]
    public async Task A_password_opens_the_chat_with_its_command_and_nothing_else()
    {
        // Like most programs, sed holds its output back unless that is a terminal.
        var links = await Product.CommandAsync("webchat", "open sesame", "sed", "-e", "s/^/heard: /");
        await using var guest = await Product.OpenAsync(links.GetProperty("guest_url").GetString()!);
        guest.Tolerate("status of 401");
        await guest.Field("Password").FillAsync("wrong");
        await guest.Button("Start chatting").ClickAsync();
        await Expect(guest.Text("That is not this chat's password.")).ToBeVisibleAsync();
        await guest.CheckAsync("chat-door");
        await guest.Field("Password").FillAsync("open sesame");
        await guest.Button("Start chatting").ClickAsync();
        await SayAsync(guest, "hello");
        await Expect(Replies(guest)).ToHaveTextAsync(["heard: hello"]);

        using var issued = await Deployment.Http.PostAsJsonAsync("/webchat/guest/ticket", new { password = "open sesame" });
        var ticket = (string?)(await issued.Content.ReadFromJsonAsync<JsonNode>())!["ticket"];
        async Task<HttpStatusCode> PostAsync(string path) => (await Deployment.Http.PostAsJsonAsync(path, new { })).StatusCode;
        Assert.Equal(HttpStatusCode.Created, await PostAsync($"/webchat/guest/blobs?ticket={ticket}"));
        Assert.Equal(HttpStatusCode.Unauthorized, await PostAsync("/webchat/guest/chats?ticket=wrong"));
        Assert.Equal(HttpStatusCode.Unauthorized, await PostAsync($"/api/v1beta/chats?ticket={ticket}"));

        var admins = (await ConsoleClient.StartAsync(Deployment, "chats", new { agent = "demo" })).Split('/')[^1];
        using var intruder = await ConsoleClient.ConnectAsync(Deployment, $"/webchat/guest/chats/{admins}?ticket={ticket}", ("X", "y"));
        await intruder.NextAsync("gone");

        await Product.CommandAsync("webchat", "--forget");
        Assert.Equal(HttpStatusCode.Unauthorized, await PostAsync($"/webchat/guest/chats?ticket={ticket}"));
    }

    private static ILocator Replies(Tab tab) => tab.Page.Locator(".bubble.theirs");

    private static async Task SayAsync(Tab tab, string text)
    {
        await tab.Role(AriaRole.Textbox, "Message").FillAsync(text);
        await tab.Page.Keyboard.PressAsync("Enter");
    }
}
