using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;
using Ploinky.Core.Configuration;

namespace Ploinky.ServiceDefaults.Telemetry;

internal static class TelemetrySetup
{
    private static readonly Limit TraceRate = new("PLOINKY_TRACES_PER_SECOND", 20, "traces");

    /// <summary>Sends logs, metrics and traces to the OTLP endpoint. With none set, nothing is collected and nothing is paid.</summary>
    public static void AddTelemetry(this WebApplicationBuilder builder)
    {
        if (string.IsNullOrWhiteSpace(builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"]))
        {
            return;
        }

        var sampler = new RequestSampler(builder.Configuration.Read(TraceRate).Value, TimeProvider.System);
        builder.Logging.AddOpenTelemetry(logging => logging.IncludeFormattedMessage = true);
        builder.Services.AddOpenTelemetry()
            .WithMetrics(metrics => metrics.AddMeter("Ploinky.*", "System.Runtime"))
            .WithTracing(tracing => tracing
                .SetSampler(new ParentBasedSampler(sampler))
                .AddSource("Ploinky.*", "System.Net.Http", "Experimental.ModelContextProtocol")
                .AddAspNetCoreInstrumentation(options => options.Filter = IsForAUser))
            .UseOtlpExporter();
    }

    // The dashboard's own polling of workloads would otherwise bury the calls that people look for.
    private static bool IsForAUser(HttpContext context) =>
        !context.Request.Path.StartsWithSegments("/health")
        && !context.Request.Path.StartsWithSegments("/internal")
        && !(HttpMethods.IsGet(context.Request.Method) && context.Request.Path.StartsWithSegments("/api/v1beta"));
}
