using System.Net;
using Ploinky.Core.Disk;
using Ploinky.Core.Network;

namespace Ploinky.BlobStore.Tests.Uploads;

public sealed class FailureTests
{
    [Fact]
    public async Task A_dropped_upload_or_a_kill_leaves_nothing_and_what_was_acknowledged_survives()
    {
        await using var store = await Store.StartAsync();
        var service = store.Deployment[Services.BlobStore];
        var folder = store.Workspace.PathOf("plain/blobs");
        var kept = await store.UploadAsync("/blobs/plain", "kept");

        using (await PartialUpload.StartAsync(store, "/blobs/plain", announced: 9_000_000, sent: 2_000_000))
        {
            await Eventually.Holds(IsWriting, "the upload is being written");
            AssertOnlyKept();
        }

        await Eventually.Holds(() => !IsWriting(), "the dropped upload is let go");
        AssertOnlyKept();

        using (await PartialUpload.StartAsync(store, "/blobs/plain", announced: 9_000_000, sent: 2_000_000))
        {
            await Eventually.Holds(IsWriting, "the upload is being written");
            await service.KillAsync();
        }

        AssertOnlyKept();
        await service.StartAsync();
        Assert.Equal("kept", await store.Http.GetStringAsync(kept.Url));

        void AssertOnlyKept() =>
            Assert.Equal([kept.Id, kept.Id + ".json"], Directory.GetFileSystemEntries(folder).Select(Path.GetFileName).Order());

        bool IsWriting() => Directory.GetFiles($"/proc/{service.Process.Id}/fd")
            .Any(open => new FileInfo(open).LinkTarget?.StartsWith(folder + "/", StringComparison.Ordinal) == true);
    }

    [Fact]
    public async Task A_full_disk_is_507_and_gives_its_space_back()
    {
        await using var store = await Store.StartAsync();
        var service = store.Deployment[Services.BlobStore];
        await service.StopAsync();
        await using var disk = await SmallDisk.StartAsync(
            "Ploinky.BlobStore", service.Url, store.Deployment.Settings, store.Workspace.Layout.Shared);

        // The second fits exactly, and leaves no room for its sidecar.
        foreach (var size in new[] { 30_000_000, 1 << 20 })
        {
            await store.PostAsync("/blobs", new byte[size]).IsRefusedAsync(HttpStatusCode.InsufficientStorage, "The disk is full");
            Assert.Empty(Directory.GetFileSystemEntries(disk.Seen));
        }

        await store.UploadAsync("/blobs", new string('x', 1_000_000));
    }

    [Fact]
    public async Task A_start_sweeps_up_what_a_crash_left_and_nothing_else()
    {
        await using var store = await Store.StartAsync();
        var (whole, orphan) = (await store.UploadAsync("/blobs/plain", "a"), await store.UploadAsync("/blobs/plain", "b"));
        var folder = store.Workspace.PathOf("plain/blobs");
        await store.Deployment[Services.BlobStore].KillAsync();
        File.Delete(Path.Join(folder, orphan.Id));
        string[] litter = [Path.Join(folder, orphan.Id + ".json"), store.Workspace.Write($"plain/blobs/{Folder.TemporaryName()}", "")];
        store.Workspace.Write($"plain/blobs/{new string('a', 48)}.json", """{"agents":"own"}""");
        Array.ForEach(Directory.GetFiles(folder), path => File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddHours(-1)));
        store.Workspace.Write($"plain/blobs/{Folder.TemporaryName()}", "another replica's upload");

        await store.Deployment[Services.BlobStore].StartAsync();

        await Eventually.Holds(() => !litter.Any(File.Exists), "the litter is gone");
        Assert.Equal("a", await store.Http.GetStringAsync(whole.Url));
        Assert.Equal(4, Directory.GetFiles(folder).Length);
    }
}
