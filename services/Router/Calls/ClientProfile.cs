using Ploinky.Router.Rpc;

namespace Ploinky.Router.Calls;

/// <summary>Tells one client from another, as far as that can be done. Clients with no session are told apart by caller alone.</summary>
internal readonly record struct ClientKey(string Caller, string? Session);

/// <summary>What a client has said of itself: in <c>initialize</c> or, in the modern era, in each request.</summary>
/// <param name="Info">Its name and version, if it gave them.</param>
internal sealed record ClientProfile(string Revision, JsonBytes Capabilities, JsonBytes Info)
{
    /// <summary>A client that never shook hands, such as a REST caller.</summary>
    public static ClientProfile Unknown { get; } = new(Revisions.LatestLegacy, JsonBytes.EmptyObject, default);

    /// <summary>
    /// What the Router tells a server that many clients share. Roots are left out: a server keeps the first that it is given, and
    /// would then apply one client's to all.
    /// </summary>
    public static ClientProfile Router { get; } = new(
        Revisions.LatestLegacy,
        JsonBytes.Literal("""{"elicitation":{},"sampling":{}}"""),
        JsonBytes.Literal($$"""{"name":"ploinky-router","version":"{{typeof(ClientProfile).Assembly.GetName().Version!.ToString(3)}}"}"""));

    public Era Era => Revision == Revisions.Modern ? Era.Modern : Era.Legacy;

    public bool CanBeAsked { get; } =
        Capabilities["elicitation"].IsObject || Capabilities["sampling"].IsObject || Capabilities["roots"].IsObject;

    public static ClientProfile Of(RpcMessage initialize) => new(
        initialize.Params["protocolVersion"].Text is var wanted && Revisions.IsLegacy(wanted) ? wanted! : Revisions.LatestLegacy,
        initialize.Params["capabilities"].With(),
        initialize.Params["clientInfo"]);

    /// <summary>Why this client cannot be asked this, or null if it can.</summary>
    public GatewayException? Refusal(RpcMessage question)
    {
        var (elicitation, sampling) = (Capabilities["elicitation"], Capabilities["sampling"]);
        var needed = question.Method switch
        {
            "roots/list" when !Capabilities["roots"].IsObject => """{"roots":{}}""",
            "sampling/createMessage" when !sampling.IsObject => """{"sampling":{}}""",
            "sampling/createMessage" when !question.Params["tools"].IsMissing && !sampling["tools"].IsObject =>
                """{"sampling":{"tools":{}}}""",
            "elicitation/create" when question.Params["mode"].Text == "url" =>
                elicitation["url"].IsObject ? null : """{"elicitation":{"url":{}}}""",

            // A client that names no mode means forms.
            "elicitation/create" when !elicitation.IsObject || (elicitation["url"].IsObject && !elicitation["form"].IsObject) =>
                """{"elicitation":{"form":{}}}""",
            _ => null,
        };
        return needed is null ? null : new(Failure.MissingCapability, $"The client does not offer {needed}, which {question.Method} needs.")
        {
            Details = JsonBytes.Object(("requiredCapabilities", JsonBytes.Literal(needed))),
        };
    }
}
