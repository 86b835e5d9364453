using Ploinky.Core;

namespace Ploinky.BlobStore;

/// <summary>A request that cannot be met, with the status that says so.</summary>
internal sealed class Refusal(int status, string message) : PloinkyException(message)
{
    public int Status { get; } = status;
}
