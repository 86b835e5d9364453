namespace Ploinky.Workloads.Containers;

/// <summary>Turns an engine's stream of per-layer messages into a few lines for a person.</summary>
internal sealed class PullProgress(string image, Action<string> report)
{
    private readonly Dictionary<string, (long Done, long Size)> _layers = [];
    private long _reportedTenths;
    private string? _error;

    public void Observe(string? layer, string? status, long done, long size, string? error)
    {
        _error ??= error;
        if (layer is null || status is not ("Downloading" or "Download complete"))
        {
            return;
        }

        var known = _layers.GetValueOrDefault(layer).Size;
        _layers[layer] = status == "Downloading" ? (done, size) : (known, known);
        var (allDone, all) = (_layers.Values.Sum(entry => entry.Done), _layers.Values.Sum(entry => entry.Size));
        if (all > 0 && allDone * 10 / all is var tenths && tenths != _reportedTenths)
        {
            _reportedTenths = tenths;
            report($"Pulling {image}: {tenths * 10}% of {all / 1e6:0.#} MB");
        }
    }

    /// <summary>An engine reports a failed pull inside a response that began as a success.</summary>
    public void ThrowIfFailed()
    {
        if (_error is not null)
        {
            throw new EngineRefusedException(_error);
        }
    }
}
