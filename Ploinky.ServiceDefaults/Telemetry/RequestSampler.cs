using System.Diagnostics;
using OpenTelemetry.Trace;

namespace Ploinky.ServiceDefaults.Telemetry;

/// <summary>Traces every request while traffic is light, and a fixed number a second under load. Background work starts no trace.</summary>
internal sealed class RequestSampler(long perSecond, TimeProvider time) : Sampler
{
    private long _second;
    private long _taken;

    public override SamplingResult ShouldSample(in SamplingParameters samplingParameters)
    {
        if (samplingParameters.Kind is not (ActivityKind.Server or ActivityKind.Consumer))
        {
            return new(SamplingDecision.Drop);
        }

        var second = time.GetTimestamp() / time.TimestampFrequency;
        if (Interlocked.Exchange(ref _second, second) != second)
        {
            Interlocked.Exchange(ref _taken, 0);
        }

        return new(Interlocked.Increment(ref _taken) <= perSecond);
    }
}
