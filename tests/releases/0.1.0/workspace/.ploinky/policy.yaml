version: 1
audit_config: { includeRequestData: true, eventTypes: [mcp_tool_call] }
authz_config:
  type: cedarv1
  cedar:
    policies:
      - permit(principal, action, resource);
      - forbid(principal, action, resource == Tool::"staff_only") unless { principal in THVGroup::"staff" };
workloads:
  clerk: { require_approval: [pay] }
  broker: { pin_tools: true }
