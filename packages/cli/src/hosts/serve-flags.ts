export interface ServeFlags {
  http?: string;
  ssh?: string;
  git?: string;
  host: string;
  allowPush?: boolean;
  allowAnonymousPush?: boolean;
  create?: boolean;
  users?: string;
  access?: string;
  tokenSecret?: string;
  quota?: string;
  proxies?: string;
  authorizedKeys?: string;
  hostKey?: string;
  exportAll?: boolean;
  cors?: string[];
  maxPacks?: string;
  maxWaiting?: string;
  timeout?: string;
  hookTimeout?: string;
  metrics?: boolean;
  postgres?: string;
  deployTo?: string;
  relations?: boolean;
  lfs?: boolean;
  publicUrl?: string;
}
