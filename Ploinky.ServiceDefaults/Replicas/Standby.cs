using Microsoft.AspNetCore.Hosting;
using Ploinky.Core;

namespace Ploinky.ServiceDefaults.Replicas;

/// <summary>For a service of which only one instance may work at a time.</summary>
public static partial class Standby
{
    private static readonly TimeSpan DatabasePatience = TimeSpan.FromSeconds(30);

    /// <summary>Runs the service once this instance has its lock in the database. Until then nothing of it is started.</summary>
    /// <param name="isVacated">Whether the instance before has really let go, for a service that can tell.</param>
    public static async Task RunWhenActiveAsync(this WebApplication app, Func<bool>? isVacated = null)
    {
        var roster = app.Services.GetRequiredService<Roster>();
        if (roster.IsKept)
        {
            roster.Role = Role.Standby;
            if (!await roster.JoinAsync(DatabasePatience, CancellationToken.None))
            {
                throw new PloinkyException($"The database (ConnectionStrings__ploinky) could not be opened. {roster.Fault}");
            }

            bool IsOurTurn() => roster.Won.IsCompleted && isVacated?.Invoke() != false;
            if (!IsOurTurn() && !await StandByAsync(app, IsOurTurn))
            {
                await app.DisposeAsync();
                return;
            }

            roster.Role = Role.Active;
        }

        await app.RunAsync();
    }

    /// <summary>Answers health checks meanwhile, so that whoever runs it neither restarts it nor waits for it.</summary>
    /// <returns>False if it was told to stop.</returns>
    private static async Task<bool> StandByAsync(WebApplication app, Func<bool> isOurTurn)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().UseUrls(app.Configuration["urls"]!).ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
        await using var waiting = builder.Build();
        waiting.Run(context =>
        {
            context.Response.StatusCode = context.Request.Path == "/health" ? 200 : StatusCodes.Status503ServiceUnavailable;
            context.Response.Headers.Connection = "close";
            return context.Response.WriteAsync("Standby");
        });

        await waiting.StartAsync();
        var logger = app.Services.GetRequiredService<ILogger<Roster>>();
        LogStandingBy(logger);
        bool IsToldToStop() =>
            waiting.Lifetime.ApplicationStopping.IsCancellationRequested || app.Lifetime.ApplicationStopping.IsCancellationRequested;
        while (!IsToldToStop() && !isOurTurn())
        {
            await Task.Delay(50);
        }

        var takesOver = !IsToldToStop();
        await waiting.StopAsync();
        return takesOver;
    }

    [LoggerMessage(LogLevel.Information, "Another instance is active. This one stands by.")]
    private static partial void LogStandingBy(ILogger logger);
}
