namespace Ploinky.LlmAssistant.Models;

/// <summary>Repeats a request while that may help, waiting as long as the server asks, and otherwise says what went wrong.</summary>
internal sealed class RetryHandler(ModelSettings settings, TimeProvider time)
    : DelegatingHandler(new SocketsHttpHandler { AllowAutoRedirect = false })
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(500);

    private readonly DateTimeOffset _deadline = time.GetUtcNow() + settings.Timeout;

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        await request.Content!.LoadIntoBufferAsync(cancellationToken);
        for (var attempt = 0; ; attempt++)
        {
            Failure failure;
            try
            {
                var response = await base.SendAsync(request, cancellationToken);
                await response.Content.LoadIntoBufferAsync(cancellationToken);
                if (response.IsSuccessStatusCode)
                {
                    return response;
                }

                using (response)
                {
                    failure = Failure.Of(response, await response.Content.ReadAsStringAsync(cancellationToken), settings, time.GetUtcNow());
                }
            }
            catch (HttpRequestException e)
            {
                failure = new($"Cannot reach {settings.Url.Authority} ({settings.Provider.UrlVariable}): {e.Message}", MayPass: true);
            }

            var pause = failure.RetryAfter ?? FirstPause * Math.Pow(2, attempt) * (1 + (Random.Shared.NextDouble() / 4));
            if (!failure.MayPass || attempt == settings.Retries || pause >= _deadline - time.GetUtcNow())
            {
                throw new ToolException(failure.Message + (failure.RetryAfter is null ? "" : $" Try again in {pause.TotalSeconds:0} s."));
            }

            await Task.Delay(pause, time, cancellationToken);
        }
    }
}
