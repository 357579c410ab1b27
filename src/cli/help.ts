export const HELP = `Usage: zsocket COMMAND [ARGUMENTS]

Run M
  run NAME | LABEL^NAME | FILE.m [ARGS...]   run a routine, with ARGS in $ZCMDLINE
  exec 'M CODE'                              run one line
  compile FILE.m...                          report syntax errors and unsupported features
    --trace                                  log each device operation on stderr
    --db DIR                                 keep globals and LOCKs in DIR (or set ZSOCKET_DB)

TLS configurations
  tls check [FILE] [--json] [--strict]       say whether it works on GT.M, and does what was meant
  tls show FILE [TLSID]                      the settings in effect, and where each comes from
  tls try FILE SERVER_ID CLIENT_ID           a real handshake between two tlsids
  tls explain 'STRING'                       decode a $ZSOCKET TLS string
  tls init DIR                               make a CA, certificates and a configuration
  tls maskpass                               obfuscate a password for gtmtls_passwd_<id>

Sockets
  options [NAME]                             socket options, with this machine's defaults

Processes and data
  lke show | clear | clnup [QUALIFIERS]      look at LOCKs, or remove them
  mupip intrpt PID | stop PID                interrupt or stop an M process
  mupip extract | load [QUALIFIERS] FILE     globals to or from a ZWR or GO file

  --help, --version`;
