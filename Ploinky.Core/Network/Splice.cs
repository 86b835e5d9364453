namespace Ploinky.Core.Network;

public static class Splice
{
    /// <summary>Copies each stream to the other until either ends or fails. It never throws.</summary>
    public static async Task JoinAsync(Stream one, Stream other, CancellationToken cancellation)
    {
        const int BufferBytes = 16 * 1024;
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        async Task CopyAsync(Stream from, Stream to) => await from.CopyToAsync(to, BufferBytes, over.Token);

        Task[] copies = [CopyAsync(one, other), CopyAsync(other, one)];
        await Task.WhenAny(copies);
        await over.CancelAsync();
        await Task.WhenAll(copies).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
