// The command that turns a file in another format into the PEM that GT.M reads.

import { shellWord } from '../../common/shell.js';

export type Content = 'certificate' | 'key' | 'CAs' | 'CRL';

// How the formats start, in hexadecimal: a SEQUENCE and its length, and then what tells them apart.
const PKCS12 = /^30(?:..){1,5}02010330(?:..){1,5}06092a864886f70d0107/;
const PKCS7 = /^30(?:..){1,5}06092a864886f70d010702/;
const DER = /^30(?:8[1-4]|..0201)/;
/** The object identifier of 40-bit RC2, which older exports use and OpenSSL 3 reads only on request. */
const RC2 = '\x2a\x86\x48\x86\xf7\x0d\x01\x0c\x01\x06';
const TOOLS = { certificate: 'x509', CAs: 'x509', key: 'pkey', CRL: 'crl' } as const;

/** `format` completes "it is ...". Undefined if the bytes are in no format that is known to hold such content. */
export function conversionOf(
  path: string,
  bytes: string,
  content: Content,
): { format: string; hint: string } | undefined {
  const [from, to] = [shellWord(path), shellWord(`${path}.pem`)];
  const by = (format: string, command: string): { format: string; hint: string } => ({
    format,
    hint: `name the file that this makes: ${command}`,
  });
  const openssl = (format: string, words: string): ReturnType<typeof by> =>
    by(format, `openssl ${words} -in ${from} -out ${to}`);
  const head = Buffer.from(bytes.slice(0, 32), 'latin1').toString('hex');
  const holdsCertificates = TOOLS[content] === 'x509';
  if (PKCS12.test(head) && content !== 'CRL') {
    const parts = content === 'CAs' ? '-nokeys' : '-clcerts -nodes';
    return openssl('PKCS#12', `pkcs12 ${bytes.includes(RC2) ? '-legacy ' : ''}${parts}`);
  }
  if (PKCS7.test(head)) return holdsCertificates ? openssl('PKCS#7', 'pkcs7 -inform DER -print_certs') : undefined;
  if (DER.test(head)) return openssl('DER', `${TOOLS[content]} -inform DER`);
  if (holdsCertificates && bytes.includes('-----BEGIN PKCS7-----')) return openssl('PKCS#7', 'pkcs7 -print_certs');
  if (holdsCertificates && bytes.includes('-----BEGIN TRUSTED CERTIFICATE-----'))
    return openssl('a TRUSTED CERTIFICATE', 'x509');
  if (/^(?:\xff\xfe|\xfe\xff)/.test(bytes)) return by('UTF-16', `iconv -f UTF-16 -t UTF-8 <${from} >${to}`);
  if (/-----\r[^\r\n]/.test(bytes)) return by('text whose lines end in CR alone', `tr '\\r' '\\n' <${from} >${to}`);
  return undefined;
}
