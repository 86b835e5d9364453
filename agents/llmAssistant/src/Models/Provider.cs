namespace Ploinky.LlmAssistant.Models;

/// <summary>A service that runs models. All but Anthropic speak OpenAI's chat completions.</summary>
/// <param name="Prefix">What its variables start with.</param>
internal sealed record Provider(string Prefix, string? BaseUrl, string? FastModel, string? DeepModel)
{
    public static readonly Provider Anthropic = new("ANTHROPIC", "https://api.anthropic.com", "claude-haiku-5-5", "claude-sonnet-5-5");

    /// <summary>In the order in which one is chosen when several are set up.</summary>
    public static readonly Provider[] All =
    [
        new("OPENAI", "https://api.openai.com/v1", "gpt-4.1-mini", "gpt-4.1"),
        Anthropic,
        new("GEMINI", "https://generativelanguage.googleapis.com/v1beta/openai", "gemini-flash-latest", "gemini-pro-latest"),
        new("MISTRAL", "https://api.mistral.ai/v1", "mistral-small-latest", "mistral-large-latest"),
        new("DEEPSEEK", "https://api.deepseek.com/v1", "deepseek-chat", "deepseek-chat"),
        new("OPENROUTER", "https://openrouter.ai/api/v1", "openrouter/auto", "openrouter/auto"),
        new("SOUL_GATEWAY", null, null, null),
    ];

    public string Name => Prefix.ToLowerInvariant();

    public string KeyVariable => $"{Prefix}_API_KEY";

    public string UrlVariable => $"{Prefix}_BASE_URL";
}
