namespace Ploinky.Web.Tests.Admin.Dashboard;

public sealed class BlobTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task A_file_is_uploaded_with_progress_downloaded_and_deleted()
    {
        const string Name = "<img src=x onerror=console.error(1)> 100% é.bin";
        var content = new byte[300_000];
        new Random(1).NextBytes(content);
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/blobs/demo");
        await Expect(tab.Text("No blobs here")).ToBeVisibleAsync();

        var network = await tab.Page.Context.NewCDPSessionAsync(tab.Page);
        Task LimitUploadsAsync(int bytesASecond) => network.SendAsync(
            "Network.emulateNetworkConditions",
            new() { ["offline"] = false, ["latency"] = 0, ["downloadThroughput"] = -1, ["uploadThroughput"] = bytesASecond });
        await network.SendAsync("Network.enable");
        await LimitUploadsAsync(20_000);
        var chooser = await tab.Page.RunAndWaitForFileChooserAsync(() => tab.Button("Upload").ClickAsync());
        await chooser.SetFilesAsync(new FilePayload { Name = Name, MimeType = "application/octet-stream", Buffer = content });
        var progress = tab.Role(AriaRole.Progressbar, $"Uploading {Name}");
        await Eventually.Gives(() => progress.EvaluateAsync<double>("bar => bar.position"), part => part is > 0 and < 1, "part is sent");
        await LimitUploadsAsync(-1);
        await Expect(Row(tab, Name)).ToContainTextAsync("293 KiB");
        await tab.CheckAsync("blobs");

        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Link($"Download {Name}").ClickAsync());
        Assert.Equal(content, File.ReadAllBytes(await download.PathAsync()));
        await tab.Button($"Delete {Name}").ClickAsync();
        await ConfirmAsync(tab, "Delete");
        await Expect(tab.Text("No blobs here")).ToBeVisibleAsync();
    }
}
