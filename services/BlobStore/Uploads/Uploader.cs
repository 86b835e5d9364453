using System.Buffers;
using System.Security.Cryptography;
using Ploinky.BlobStore.Shelves;
using Ploinky.Core.Configuration;
using Ploinky.Core.Disk;
using Ploinky.ServiceDefaults;

namespace Ploinky.BlobStore.Uploads;

/// <summary>Streams a request's body onto a shelf, through one buffer.</summary>
internal sealed class Uploader(Limit limit)
{
    private const int BufferSize = 256 * 1024;

    public static Limit BlobSize { get; } = new("PLOINKY_MAX_BLOB_BYTES", 10 * 1024 * Limit.MiB, "bytes");

    public async Task<Blob> ReceiveAsync(HttpRequest request, Shelf shelf)
    {
        var (mime, filename) = (UploadHeaders.Mime(request.Headers), UploadHeaders.Filename(request.Headers));
        CheckSize(request.ContentLength ?? 0);

        var aborted = request.HttpContext.RequestAborted;
        var buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
        long received = 0;
        try
        {
            using var folder = shelf.OpenForWriting();
            using var draft = folder.CreateDraft();
            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            while (await ReadAsync() is > 0 and var read)
            {
                CheckSize(received);
                hash.AppendData(buffer, 0, read);
                draft.Write(buffer.AsSpan(0, read));
            }

            return shelf.Add(folder, draft, mime, filename, Convert.ToHexStringLower(hash.GetHashAndReset()));
        }
        catch (IOException e) when (received > 0 && DiskException.IsFull(e))
        {
            // Most clients read no reply until they have sent everything, and would see only a broken connection.
            while (received <= limit.Value && await ReadAsync() > 0)
            {
            }

            throw;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }

        async ValueTask<int> ReadAsync()
        {
            var read = await request.Body.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, aborted);
            received += read;
            return read;
        }
    }

    private void CheckSize(long size)
    {
        if (size > limit.Value)
        {
            throw new Refusal(StatusCodes.Status413PayloadTooLarge, limit.ExceededBy("The blob"));
        }
    }
}

internal static class UploadSetup
{
    public static void AddUploads(this WebApplicationBuilder builder)
    {
        builder.Services.AddSingleton(new Uploader(builder.Configuration.Read(Uploader.BlobSize)));

        // The uploader counts for itself, so that its refusal can name the setting.
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = null);
    }
}
