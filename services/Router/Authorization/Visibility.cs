using System.Runtime.InteropServices;
using System.Text.Json;
using Ploinky.Core.Workloads;
using Ploinky.Policies;
using Ploinky.Router.Access;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Authorization;

/// <summary>A caller is shown an item if some arguments could make a call of it allowed.</summary>
internal sealed class Visibility(PolicyBook book, WorkloadDirectory directory)
{
    /// <param name="item">As it is offered.</param>
    public static bool Shows(Caller caller, string workload, WorkloadRoute? route, Rules rules, ListKind kind, JsonBytes item)
    {
        var use = kind == ListKind.Tools ? Use.Tool : kind == ListKind.Prompts ? Use.Prompt : Use.Resource;
        return item[kind.Key].Text is { } shown
            && (use == Use.Tool ? rules.Tools.OriginalOf(shown) : shown) is { } name
            && new Question(caller, workload, use, name, use == Use.Resource ? default(JsonBytes) : (JsonBytes?)null)
            {
                Service = PolicyBook.ServiceBehind(route),
                Annotations = use == Use.Tool ? item["annotations"] : default,
                IsTemplate = kind == ListKind.Templates,
            }.Objection(rules) is null;
    }

    /// <param name="item">From a <see cref="Listing"/>.</param>
    public bool Shows(Caller caller, string workload, ListKind kind, JsonElement item) =>
        book.For(workload) is not { Restricts: true } rules
        || Shows(caller, workload, directory.Current.Find(workload), rules, kind, new(JsonMarshal.GetRawUtf8Value(item).ToArray()));
}
