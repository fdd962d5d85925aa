using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Dovecote.Cli.Tests;

/// <summary>A real one-node Slurm cluster on loopback, in a folder of its own.</summary>
internal sealed class LocalSlurm : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<Process> _daemons = [];

    public LocalSlurm()
    {
        // Slurm's daemons listen on whatever the host's name resolves to.
        var host = Dns.GetHostName().Split('.')[0];
        var address = new Child("getent", "ahostsv4", host).Succeed().Output.Split(' ')[0];
        Assert.True(
            IPAddress.IsLoopback(IPAddress.Parse(address)),
            $"The Slurm test needs '{host}' to resolve to a loopback address.");
        Variables = new()
        {
            ["SLURM_CONF"] = _folder.Write("slurm.conf", $"""
                ClusterName=test
                SlurmctldHost={host}({address})
                SlurmctldPort={FreePort()}
                SlurmdPort={FreePort()}
                CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
                AuthType=auth/munge
                AuthInfo=socket={_folder["munge.socket"]}
                SlurmUser={Environment.UserName}
                SlurmdUser={Environment.UserName}
                StateSaveLocation={_folder["state"]}
                SlurmdSpoolDir={_folder["spool"]}
                SlurmctldPidFile={_folder["slurmctld.pid"]}
                SlurmdPidFile={_folder["slurmd.pid"]}
                ProctrackType=proctrack/linuxproc
                SelectType=select/cons_tres
                SchedulerParameters=batch_sched_delay=0
                SlurmdParameters=config_overrides
                ReturnToService=2
                NodeName={host} NodeAddr={address} CPUs=4 RealMemory=4000
                PartitionName=main Nodes=ALL Default=YES State=UP

                """),
            ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
            ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
            ["OMPI_MCA_pml"] = "ob1",
            ["OMPI_MCA_btl"] = "self,vader",
            ["OMPI_MCA_oob_tcp_if_include"] = "lo",
            ["OMPI_MCA_hwloc_base_binding_policy"] = "none",
        };
        new Child("/usr/sbin/mungekey", "--keyfile", _folder["munge.key"]).Succeed();
        Start(
            "munged",
            "--foreground",
            "--force",
            "--socket",
            _folder["munge.socket"],
            "--key-file",
            _folder["munge.key"],
            "--pid-file",
            _folder["munge.pid"],
            "--seed-file",
            _folder["munge.seed"]);
        Await(() => Path.Exists(_folder["munge.socket"]));
        Start("slurmctld", "-D");
        Start("slurmd", "-D");
    }

    public Dictionary<string, string?> Variables { get; }

    public static void Await(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(300))
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(2), "Slurm did not get there in two minutes.");
        }
    }

    public void Dispose()
    {
        _ = (new Child("scancel", "--partition=main") { Variables = Variables }).Run();
        foreach (var daemon in _daemons)
        {
            daemon.Kill(entireProcessTree: true);
            daemon.WaitForExit();
            daemon.Dispose();
        }

        _folder.Dispose();
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private void Start(string daemon, params string[] arguments)
    {
        _daemons.Add(
            new Child($"/usr/sbin/{daemon}", arguments) { Variables = Variables, Folder = _folder.Path }.Start());
        _daemons[^1].BeginOutputReadLine();
        _daemons[^1].BeginErrorReadLine();
    }
}
