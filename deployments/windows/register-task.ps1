# Runs `prudens serve` from start-up, whether or not anyone signs in. Run it as an administrator.
param(
    [Parameter(Mandatory)] [string] $Prudens,
    [Parameter(Mandatory)] [string] $Project,
    [Parameter(Mandatory)] [pscredential] $Account
)
$ErrorActionPreference = "Stop"

$action = New-ScheduledTaskAction -Execute $Prudens -Argument "serve" -WorkingDirectory $Project
$triggers = @(
    New-ScheduledTaskTrigger -AtStartup
    # Starts it again if it has stopped; while it runs, IgnoreNew makes this do nothing.
    New-ScheduledTaskTrigger -Once -At (Get-Date) -RepetitionInterval (New-TimeSpan -Minutes 5)
)
# Without a limit of zero, Task Scheduler stops a task after three days.
$settings = New-ScheduledTaskSettingsSet -ExecutionTimeLimit ([TimeSpan]::Zero) `
    -MultipleInstances IgnoreNew -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries

Register-ScheduledTask -TaskName "Prudens" -Action $action -Trigger $triggers -Settings $settings `
    -User $Account.UserName -Password $Account.GetNetworkCredential().Password
Start-ScheduledTask -TaskName "Prudens"
