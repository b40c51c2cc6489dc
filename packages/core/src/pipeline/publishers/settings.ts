export interface PublisherSettings {
  /** Signs each message, unless it is empty. */
  secret: string;
  /** The broker of `notifier://` and `rpc://` URLs that name none. */
  transportUrl?: string;
  hostName: string;
}
