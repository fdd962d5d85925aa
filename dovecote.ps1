# Runs the dovecote command from this checkout, building it first if it is missing or older than its sources.
$ErrorActionPreference = 'Stop'
$program = Join-Path $PSScriptRoot 'artifacts/bin/Dovecote.Cli/release/Dovecote.Cli.dll'
$stamp = Join-Path $PSScriptRoot 'artifacts/launcher.stamp'

if (-not (Get-Command dotnet -ErrorAction SilentlyContinue)) {
    [Console]::Error.WriteLine('error: Building Dovecote needs the .NET 10 SDK, and dotnet is not on PATH.')
    exit 2
}

$built = if ((Test-Path $program) -and (Test-Path $stamp)) { (Get-Item $stamp).LastWriteTimeUtc } else { [datetime]::MinValue }
$sources = 'src', 'adapters', 'bridges', 'protos', 'Directory.*', 'global.json' | ForEach-Object { Join-Path $PSScriptRoot $_ }
if (Get-ChildItem $sources -Recurse -File | Where-Object { $_.LastWriteTimeUtc -gt $built -and $_.Extension -ne '.pyc' }) {
    [Console]::Error.WriteLine('Building Dovecote. This happens once, and again when its sources change.')
    $project = Join-Path $PSScriptRoot 'src/Dovecote.Cli'
    $log = dotnet build $project -c Release -v quiet --nologo --disable-build-servers '-p:RunAnalyzers=false'
    if ($LASTEXITCODE -ne 0) {
        [Console]::Error.WriteLine(($log + 'error: Dovecote did not build.') -join "`n")
        exit 2
    }
    Set-Content $stamp ''
}

dotnet $program @args
exit $LASTEXITCODE
