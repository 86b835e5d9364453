using System.Text.RegularExpressions;

namespace Ploinky.Web.Tests.Admin.Consoles;

public sealed class TerminalTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task The_workspaces_shell_follows_the_window_and_runs_a_full_screen_program()
    {
        await using var tab = await Product.OpenAsAdminAsync("/webtty");
        await RunAsync(tab, "echo \"at $(basename $PWD) key=${PLOINKY_SERVICE_KEY:-none} é\"", "at ws key=none é");
        await RunAsync(tab, "printf '\\033[31m%s\\033[0m\\n' '<b>'red", "<b>red");
        await tab.CheckAsync("terminal", inDarkToo: true);

        await tab.Page.SetViewportSizeAsync(800, 400);
        await Eventually.Holds(async () => await tab.Page.Locator(".xterm-rows > div").CountAsync() < 20, "the terminal is smaller");
        var rows = await tab.Page.Locator(".xterm-rows > div").CountAsync();
        await RunAsync(tab, "echo rows=$(stty size)", $"rows={rows} ");

        await RunAsync(tab, $"{Requires.Program("busybox")} vi note.txt", "note.txt 1/1");
        await Expect(Screen(tab)).Not.ToContainTextAsync("rows=");
        await tab.Page.Keyboard.TypeAsync("ityped in vi");
        await tab.Page.Keyboard.PressAsync("Escape");
        await Expect(Screen(tab)).ToContainTextAsync("- note.txt [Modified]");
        await tab.Page.Keyboard.TypeAsync(":wq\n");
        await Expect(Screen(tab)).ToContainTextAsync("rows=");
        Assert.Equal("typed in vi\n", File.ReadAllText(Product.Workspace.PathOf("note.txt")));

        await tab.Page.Keyboard.PressAsync("Control+.");
        await Expect(tab.Field("Where the shell runs")).ToBeFocusedAsync();
    }

    [Fact]
    public async Task A_flood_stalls_nothing_and_ctrl_c_ends_it()
    {
        await using var tab = await Product.OpenAsAdminAsync("/webtty?agent=demo");
        await RunAsync(tab, "seq 1 999999999", new Regex(@"\d{6}"), perRow: true);
        Assert.Equal("still here", await Deployment.Mcp("demo").CallTextAsync("echo", new { message = "still here" }));

        // With no flow control, Ctrl+C would be followed by all that the program had got ahead by.
        await tab.Page.Keyboard.PressAsync("Control+c");
        await Expect(Screen(tab)).ToContainTextAsync("^C");
        await RunAsync(tab, "echo calm$((1 + 1))", "calm2");

        await tab.Page.Keyboard.TypeAsync("exit 4\n");
        await Expect(tab.Text("The program has ended with code 4.")).ToBeVisibleAsync();
        await tab.Button("New shell").ClickAsync();
        await Expect(Screen(tab)).Not.ToContainTextAsync("calm2");
        await RunAsync(tab, "echo in-$AGENT_NAME", "in-demo");
    }

    [Fact]
    public async Task The_shell_outlives_a_lost_connection_and_a_reload_but_not_its_last_tab()
    {
        using var cable = new Cable(Deployment.Url);
        var go = Product.Workspace.PathOf("demo/go");
        int shell;
        await using (var tab = await Product.OpenAsync($"{cable.Url}webtty?agent=demo&token={Deployment.AdminToken}"))
        {
            tab.Tolerate("net::ERR_");
            tab.Tolerate("WebSocket connection");
            await RunAsync(tab, "mkfifo go; echo $$ >shell.pid; echo be''fore; cat go", "before");
            shell = int.Parse(File.ReadAllText(Product.Workspace.PathOf("demo/shell.pid")), null);

            cable.Cut();
            await Expect(tab.Text("Reconnecting")).ToBeVisibleAsync();
            await TestProcess.RunAsync("sh", ["-c", "echo meanwhile >\"$0\"", go]);
            cable.Mend();
            await Expect(Screen(tab)).ToContainTextAsync("meanwhile");
            Assert.Equal(1, Regex.Count(await Screen(tab).InnerTextAsync(), "before"));

            await tab.Page.ReloadAsync();
            await Expect(Screen(tab)).ToContainTextAsync(new Regex("before.*meanwhile"));
            await RunAsync(tab, "echo same=$$", $"same={shell}");
        }

        await Eventually.Holds(() => !TestProcess.IsAlive(shell), "the shell has ended");
    }

    private static ILocator Screen(Tab tab) => tab.Page.Locator(".xterm-rows");

    private static Task RunAsync(Tab tab, string line, string output) => RunAsync(tab, line, new Regex(Regex.Escape(output)));

    private static async Task RunAsync(Tab tab, string line, Regex output, bool perRow = false)
    {
        await Expect(Screen(tab)).ToContainTextAsync(new Regex(@"[$#]\s*$"));
        await tab.Page.Keyboard.InsertTextAsync(line);
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(perRow ? Screen(tab).Locator("div").Nth(5) : Screen(tab)).ToContainTextAsync(output);
    }
}
