using Ploinky.Core.Network;
using Ploinky.Soplang;
using Ploinky.SoplangAgent.Hosting;

namespace Ploinky.SoplangAgent.Tools;

/// <summary>Takes a tool's work to the workspace's thread, and brings its result back as JSON.</summary>
internal sealed class ToolRunner(WorkQueue queue, IHttpContextAccessor http)
{
    public async Task<string> ReadAsync(Func<SoplangWorkspace, object?> read) => ToolJson.Write(await queue.ReadAsync(read));

    public async Task<string> ChangeAsync(string tool, Func<SoplangWorkspace, object?> change) =>
        ToolJson.Write(await queue.ChangeAsync(new Request(tool, http.HttpContext?.Request.Headers[InternalHeaders.Caller]), change));
}
