using System.Collections.Immutable;
using System.Net;

namespace Ploinky.Router.ProxyPorts;

/// <summary>The further ports that the Router listens on, as configuration that Kestrel follows.</summary>
internal sealed class PortTable : ConfigurationProvider
{
    private volatile ImmutableDictionary<int, string?> _workloads = [];

    public OpenPort? Runner { get; init; }

    public IReadOnlyDictionary<IPEndPoint, string> Open { get; private set; } = new Dictionary<IPEndPoint, string>();

    /// <summary>A port that was closed is still known, with no workload, because its connections last a moment longer.</summary>
    public bool TryFind(int port, out string? workload) => _workloads.TryGetValue(port, out workload);

    public void Replace(Dictionary<IPEndPoint, string> open)
    {
        _workloads = _workloads.SetItems(Open.Keys.Select(address => KeyValuePair.Create(address.Port, (string?)null)))
            .SetItems(open.Select(entry => KeyValuePair.Create(entry.Key.Port, (string?)entry.Value)));
        Open = open;
        Data = open.Keys.ToDictionary(address => $"Endpoints:{address.Port}:Url", string? (address) => $"http://{address}");
        OnReload();
    }
}
