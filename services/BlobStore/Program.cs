using Ploinky.BlobStore;
using Ploinky.BlobStore.Shelves;
using Ploinky.BlobStore.Uploads;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.ServiceDefaults.Discovery;

var builder = Service.CreateBuilder(Services.BlobStore, args);
builder.AddBus(bus => bus.FollowWorkloads());
builder.AddUploads();
builder.Services.AddSingleton<ShelfFinder>().AddHostedService<Sweeper>();

var app = builder.Build();
app.UseServiceDefaults();
app.MapBlobs();

await app.RunAsync();
