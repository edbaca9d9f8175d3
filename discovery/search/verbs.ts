import { stem } from 'porter2';

export type Action = 'read' | 'create' | 'update' | 'delete';

// Everyday verbs, which mean the same in any API. No word here belongs to a domain.
const VERBS: Record<Action, string> = {
  read: 'get list show fetch read retrieve view display find search look lookup see tell give browse count 查询 查看 获取 列出 显示 取得 表示 検索',
  create: 'create add new make insert post put append save register submit send 创建 添加 新增 作成 追加',
  update:
    'update edit change modify set rename patch replace alter adjust make put turn switch mark move close 更新 修改 変更',
  delete: 'delete remove erase destroy drop clear discard purge cancel revoke 删除 取消 削除',
};

const ACTIONS = new Map<string, Action[]>();
for (const [action, verbs] of Object.entries(VERBS) as [Action, string][]) {
  for (const verb of verbs.split(' ').map(stem)) ACTIONS.set(verb, [...(ACTIONS.get(verb) ?? []), action]);
}

export function actionsOf(term: string): readonly Action[] {
  return ACTIONS.get(term) ?? [];
}
