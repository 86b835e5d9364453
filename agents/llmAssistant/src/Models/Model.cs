using System.ClientModel;
using System.ClientModel.Primitives;
using Anthropic;
using Microsoft.Extensions.AI;
using OpenAI;

namespace Ploinky.LlmAssistant.Models;

/// <param name="MaxTokens">Sent only to Anthropic, which requires it. The other servers disagree on what the field is called.</param>
internal sealed record Question(string Instructions, string Prompt, int MaxTokens);

/// <param name="WasCut">The model ran into its output limit.</param>
internal sealed record Answer(string Text, bool WasCut);

/// <summary>The workspace's language model. Its variables are read only when it is asked, so a clean merge needs no key.</summary>
internal sealed class Model(Func<string, string?> variables, Mode mode, TimeProvider time)
{
    private const string NoKey = "none";

    public async Task<Answer> AskAsync(Question question)
    {
        var settings = ModelSettings.Read(variables, mode);
        using var deadline = new CancellationTokenSource(settings.Timeout, time);
        using var http = new HttpClient(new RetryHandler(settings, time)) { Timeout = Timeout.InfiniteTimeSpan };
        using var client = settings.Provider == Provider.Anthropic ? ForAnthropic(settings, http, question) : ForOpenAI(settings, http);
        try
        {
            ChatMessage[] messages = [new(ChatRole.System, question.Instructions), new(ChatRole.User, question.Prompt)];
            var response = await client.GetResponseAsync(messages, cancellationToken: deadline.Token);
            return response.FinishReason == ChatFinishReason.ContentFilter
                ? throw new ToolException("The model declined to answer.")
                : new(response.Text, response.FinishReason == ChatFinishReason.Length);
        }
        catch (Exception) when (deadline.IsCancellationRequested)
        {
            throw new ToolException($"The model gave no answer in {settings.Timeout.TotalSeconds} s ({ModelSettings.TimeoutVariable}).");
        }
        catch (Exception e) when (e is not ToolException)
        {
            // The libraries throw a dozen kinds of exception at a body that is not what they expect.
            throw new ToolException(
                $"The reply of {settings.Url.Authority} is not a model's answer. Check {settings.Provider.UrlVariable}. ({e.Message})");
        }
    }

    // A method each, so that a call loads only one of the two large libraries. Their own retries are off: RetryHandler serves both.
    private static IChatClient ForOpenAI(ModelSettings settings, HttpClient http) => new OpenAI.Chat.ChatClient(
        settings.Model,
        new ApiKeyCredential(settings.Key ?? NoKey),
        new OpenAIClientOptions
        {
            Endpoint = settings.Url,
            Transport = new HttpClientPipelineTransport(http),
            RetryPolicy = new ClientRetryPolicy(maxRetries: 0),
            NetworkTimeout = Timeout.InfiniteTimeSpan,
        }).AsIChatClient();

    private static IChatClient ForAnthropic(ModelSettings settings, HttpClient http, Question question) => new AnthropicClient
    {
        ApiKey = settings.Key ?? NoKey,
        BaseUrl = settings.Url.AbsoluteUri.TrimEnd('/'),
        HttpClient = http,
        MaxRetries = 0,
        Timeout = settings.Timeout * 2,
    }.AsIChatClient(settings.Model, question.MaxTokens);
}
