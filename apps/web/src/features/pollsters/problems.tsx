import { formatCount } from "../../format/quantity.ts";
import { Notice } from "../../ui/notice.tsx";
import type { Overview } from "./use-pollsters.ts";

const MAX_SHOWN = 10;

/** Definitions that did not load, and samples that agents cannot hand over. */
export function Problems({ errors, agents }: Pick<Overview, "errors" | "agents">) {
  const messages = [...new Set(errors.map(({ message }) => message))];
  const nodesOf = (message: string) => errors.filter((error) => error.message === message).map(({ node }) => node);
  const stuck = agents.filter(({ deliveryError }) => deliveryError);
  return (
    <>
      {messages.length > 0 && (
        <Notice tone="bad">
          <p className="font-medium">Not everything could be loaded</p>
          <ul className="mt-1 grid gap-1">
            {messages.slice(0, MAX_SHOWN).map((message) => {
              const nodes = nodesOf(message);
              return (
                <li key={message}>
                  {message} (on {nodes.length === 1 ? nodes[0] : formatCount(nodes.length, "agent")})
                </li>
              );
            })}
            {messages.length > MAX_SHOWN && (
              <li>And {messages.length - MAX_SHOWN} more, which the nodes' logs have.</li>
            )}
          </ul>
        </Notice>
      )}
      {stuck.slice(0, MAX_SHOWN).map(({ node, pending, deliveryError }) => (
        <Notice key={node} tone="warn">
          {node} is holding {formatCount(pending, "sample")}: {deliveryError}
        </Notice>
      ))}
    </>
  );
}
