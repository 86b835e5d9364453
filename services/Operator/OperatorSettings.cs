using Ploinky.Core;
using Ploinky.Core.Configuration;

namespace Ploinky.Operator;

/// <param name="Image">Ploinky's own, which the proxy pods run.</param>
/// <param name="Home">The namespace of the leader's lease.</param>
/// <param name="Watched">Null for every namespace.</param>
internal sealed record OperatorSettings(string Image, string Home, string? Watched, TimeSpan Lease)
{
    public const string Manager = "ploinky-operator";

    public static OperatorSettings Read(IConfiguration configuration)
    {
        string? Find(string name) => configuration[name]?.Trim() is [_, ..] value ? value : null;
        string Require(string name, string meaning) => Find(name) ?? throw new PloinkyException($"Set {name} to {meaning}.");

        return new(
            Require(RuntimeSetting.Image, "the image of Ploinky that proxy pods are to run"),
            Require(RuntimeSetting.Namespace, "the Operator's own namespace"),
            Find("PLOINKY_WATCH_NAMESPACE"),
            Duration.Parse(Find("PLOINKY_LEASE_TIME") ?? "15s") is { TotalSeconds: >= 2 } lease
                ? lease
                : throw new PloinkyException("PLOINKY_LEASE_TIME must be a time of 2s or more."));
    }
}
