using System.Text.Json.Nodes;

namespace Ploinky.Web.Tests.Ide;

public sealed class OwnPluginTests(IdeProduct product) : IdeTest(product)
{
    private const string Paragraph = "Paragraph 1.1";

    [Fact]
    public async Task An_image_a_sound_and_a_clip_are_attached_and_rendered_by_a_task_into_a_video_that_ffprobe_accepts()
    {
        const string Image = "\"stall\" 100%22.png";
        await TestProcess.RunAsync(Requires.Program("ffmpeg"), [
            "-v", "error", "-f", "lavfi", "-i", "testsrc=d=1:s=240x135:r=10", "-f", "lavfi", "-i", "sine=d=3",
            "-map", "0", "-frames:v", "1", "-update", "1", PathOf(Image), "-map", "1", PathOf("tune.wav"),
            "-map", "0", "-map", "1", "-t", "1", "-c:v", "libvpx", PathOf("clip.webm")]);
        Write("film.md", $"{Marker("chapter", new { id = "c" })}## Film\nThe stall at dawn.\n");
        await using var tab = await OpenAsync("film.md");

        await AttachAsync(tab, "Images", "Upload image", Write("fake.png", "not an image"));
        await Expect(tab.Text("fake.png is not an image that can be read.")).ToBeVisibleAsync();
        await tab.Page.Keyboard.PressAsync("Escape");
        await AttachAsync(tab, "Images", "Upload image", PathOf(Image));
        await Expect(tab.Role(AriaRole.Form, Image)).ToContainTextAsync("240 × 135");
        await tab.CheckAsync("images");
        await ConfirmAsync(tab, "Close");
        await Expect(tab.Page.Locator(".media img")).ToHaveJSPropertyAsync("naturalWidth", 240);

        await AttachAsync(tab, "Audio", "Upload audio", PathOf("tune.wav"));
        await tab.Field("Loop").CheckAsync();
        await ExpectInFileAsync("film.md", """\"name\" \"tune.wav\" \"volume\" 50 \"duration\" 3 \"loop\" true \"start\" 0 \"end\" 3""");
        await tab.CheckAsync("audio");
        await ConfirmAsync(tab, "Close");
        await AttachAsync(tab, "Videos", "Upload video", PathOf("clip.webm"));
        await Expect(tab.Field("Volume")).ToHaveValueAsync("100");
        await ConfirmAsync(tab, "Close");

        await UseAsync(tab, "Chapter 1", "Make a video");
        await tab.Field("Seconds an image").FillAsync("1");
        await tab.Role(AriaRole.Spinbutton, "Width").FillAsync("160");
        await tab.Field("Height").FillAsync("120");
        await tab.Button("Render video").ClickAsync();
        await Expect(tab.Field("The video")).ToHaveJSPropertyAsync("videoWidth", 160);
        await tab.CheckAsync("video");

        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Link("Download it").ClickAsync());
        string[] probe = ["-v", "error", "-show_format", "-show_streams", "-of", "json", await download.PathAsync()];
        var video = JsonNode.Parse(await TestProcess.RunAsync("ffprobe", probe))!;
        Assert.Equal(["h264", "aac"], video["streams"]!.AsArray().Select(stream => (string?)stream!["codec_name"]));
        Assert.Matches(@"^2\.[01]", (string?)video["format"]!["duration"]);
        Assert.Contains("render_video", await Product.Deployment.Admin.GetStringAsync("/tasks?agent=soplangAgent&tool=render_video"));

        await ConfirmAsync(tab, "Close");
        await tab.CheckAsync("media");
        await UseAsync(tab, Paragraph, "Images");
        await tab.Button($"Remove {Image}").ClickAsync();
        await ConfirmAsync(tab, "Confirm");
        await Expect(tab.Text("No image is attached yet")).ToBeVisibleAsync();
        Assert.DoesNotContain("@media_image", Read("film.md"));
    }

    [Fact]
    public async Task Variables_are_added_changed_and_deleted_and_a_table_is_filled_in()
    {
        const string Commands = "# Kept\n@twice macro n\n  return [ math $n * 2 ]\nend\n@base := 4\n@gone := 1";
        Write("bill.md", Marker("document", new { commands = Commands }));
        await using var tab = await OpenAsync("bill.md");
        await UseAsync(tab, "Document", "Edit variables");
        await AddAsync(tab, "double", "twice", "$base");
        await ExpectValueAsync(tab, "double", "8");

        await tab.Button("Edit twice").ClickAsync();
        await tab.Role(AriaRole.Textbox, "Expression").FillAsync("return [ math $n * 3 ]");
        await tab.CheckAsync("add-variable");
        await ConfirmAsync(tab, "Save variable");
        await tab.Button("Open the value of base").ClickAsync();
        await tab.Role(AriaRole.Textbox, "Text").FillAsync("5");
        await ConfirmAsync(tab, "Set value");
        await ExpectValueAsync(tab, "double", "15");
        await tab.Button("Delete gone").ClickAsync();
        await ConfirmAsync(tab, "Confirm");

        await AddAsync(tab, "bill", "new", "qty price \"total: math qty * price\"");
        await Expect(tab.Text("Rows: 0")).ToBeVisibleAsync();
        await tab.Button("Open the value of bill").ClickAsync();
        await tab.Button("Add row").ClickAsync();
        await tab.Field("qty of row 1").FillAsync("3");
        await tab.Field("price of row 1").FillAsync("7");
        await tab.Page.Keyboard.PressAsync("Tab");
        await Expect(tab.Field("total of row 1")).ToHaveValueAsync("21");
        await tab.CheckAsync("table");
        await ConfirmAsync(tab, "Close");
        await Expect(tab.Text("Rows: 1")).ToBeVisibleAsync();
        await tab.CheckAsync("edit-variables", inDarkToo: true);
        Assert.Contains(
            @"# Kept\n@twice macro n\nreturn [ math $n * 3 ]\nend\n@base := 4\n@double twice $base\n@bill new Table qty", Read("bill.md"));
    }

    private static async Task AttachAsync(Tab tab, string plugin, string button, string file)
    {
        await UseAsync(tab, Paragraph, plugin);
        await (await tab.Page.RunAndWaitForFileChooserAsync(() => tab.Button(button).ClickAsync())).SetFilesAsync(file);
    }

    private static async Task AddAsync(Tab tab, string name, string command, string expression)
    {
        await tab.Button("Add variable").ClickAsync();
        await tab.Role(AriaRole.Textbox, "Name").FillAsync(name);
        await Dialog(tab).GetByLabel("Command").FillAsync(command);
        await tab.Role(AriaRole.Textbox, "Expression").FillAsync(expression);
        await ConfirmAsync(tab, "Save variable");
    }
}
