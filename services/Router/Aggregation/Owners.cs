using Ploinky.Router.Audit;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Aggregation;

/// <summary>Finds whose a name is, for a caller. A call that has no owner never enters the pipeline, so it is audited here.</summary>
internal sealed class Owners(Catalog catalog, Auditor auditor)
{
    /// <inheritdoc cref="Catalog.FindAsync"/>
    public async ValueTask<Target> FindAsync(
        ListKind kind, string name, string? workload, CallOrigin origin, CancellationToken cancellation)
    {
        try
        {
            return await catalog.FindAsync(kind, name, workload, cancellation);
        }
        catch (GatewayException e)
        {
            auditor.RecordMiss(kind, name, workload, origin, e);
            throw;
        }
    }
}
