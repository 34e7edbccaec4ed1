<?xml version="1.0" encoding="UTF-8"?>
<!-- What venuesim sends and reads, in every dialect and the drop. The venue checks coded values itself. -->
<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="PossDupFlag" required="N"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
    <field name="OnBehalfOfCompID" required="N"/>
    <field name="OnBehalfOfSubID" required="N"/>
    <field name="DeliverToCompID" required="N"/>
    <field name="DeliverToSubID" required="N"/>
    <field name="SenderLocationID" required="N"/>
    <field name="TargetLocationID" required="N"/>
    <field name="OnBehalfOfLocationID" required="N"/>
    <field name="DeliverToLocationID" required="N"/>
  </header>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="RawDataLength" required="N"/>
      <field name="RawData" required="N"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="Password" required="N"/>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="Account" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="Side" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Text" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="LocateReqd" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="RoutingStrategy" required="N"/>
      <field name="DisplayWhen" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="CrossTradeFlag" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="GroupID" required="N"/>
      <field name="LocateBroker" required="N"/>
      <field name="ExposureFlag" required="N"/>
      <field name="DisplayPeg" required="N"/>
      <field name="DisplayPrice" required="N"/>
      <field name="MarketabilityInstructions" required="N"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="Side" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="Text" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="MaturityDate" required="N"/>
      <group name="NoLegs" required="N">
        <field name="LegRefID" required="Y"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegSymbol" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
      </group>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="Account" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="Price" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="Side" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Text" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="LocateReqd" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="RoutingStrategy" required="N"/>
      <field name="DisplayWhen" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="CrossTradeFlag" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="GroupID" required="N"/>
      <field name="LocateBroker" required="N"/>
      <field name="ExposureFlag" required="N"/>
      <field name="DisplayPeg" required="N"/>
      <field name="DisplayPrice" required="N"/>
      <field name="MarketabilityInstructions" required="N"/>
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="Account" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="Text" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="TransactTime" required="Y"/>
      <field name="ExecBroker" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="CustomerOrFirm" required="Y"/>
      <field name="ExpireDate" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="RoutingStrategy" required="N"/>
      <field name="PriceProtectionScope" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SpecialOrdType" required="N"/>
      <field name="ExposureFlag" required="N"/>
      <group name="NoLegs" required="Y">
        <field name="LegRefID" required="Y"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegSymbol" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
      </group>
    </message>
    <message name="MultilegOrderCancelReplace" msgtype="AC" msgcat="app">
      <field name="Account" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="ExecInst" required="N"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="Price" required="N"/>
      <field name="Text" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="TransactTime" required="Y"/>
      <field name="ExecBroker" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="CustomerOrFirm" required="Y"/>
      <field name="ExpireDate" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="RoutingStrategy" required="N"/>
      <field name="PriceProtectionScope" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SpecialOrdType" required="N"/>
      <field name="ExposureFlag" required="N"/>
      <group name="NoLegs" required="Y">
        <field name="LegRefID" required="Y"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegSymbol" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
      </group>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="Account" required="N"/>
      <field name="AvgPx" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecTransType" required="Y"/>
      <field name="LastPx" required="N"/>
      <field name="LastShares" required="N"/>
      <field name="OrderID" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="OrdType" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="Price" required="N"/>
      <field name="Side" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="Text" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="TransactTime" required="Y"/>
      <field name="ExecBroker" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="OrdRejReason" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="ExecType" required="N"/>
      <field name="LeavesQty" required="Y"/>
      <field name="SecurityType" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="MultiLegReportingType" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="LegRefID" required="N"/>
      <field name="LiquidityIndicator" required="N"/>
      <field name="LiquidityFlag" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="Rule80A" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="DisplayWhen" required="N"/>
      <field name="PriceProtectionScope" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="DisplayInst" required="N"/>
      <field name="CustomerType" required="N"/>
      <field name="GroupID" required="N"/>
      <field name="ExecRefID" required="N"/>
      <field name="LastMkt" required="N"/>
      <field name="SecondaryExecID" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="CrossTradeFlag" required="N"/>
      <field name="UserRefNum" required="N"/>
      <field name="OrigUserRefNum" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="ClOrdID" required="N"/>
      <field name="OrderID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="Text" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="CxlRejReason" required="N"/>
      <field name="CxlRejResponseTo" required="N"/>
      <field name="ClientID" required="N"/>
    </message>
    <message name="SystemEvent" msgtype="h" msgcat="app">
      <field name="TradSesStatus" required="Y"/>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="Text" required="N"/>
    </message>
    <message name="KillSwitchRequest" msgtype="UDA" msgcat="app">
      <field name="EntitlementRequestID" required="Y"/>
      <group name="NoPartyEntitlements" required="Y">
        <field name="ListUpdateAction" required="Y"/>
        <group name="NoPartyDetails" required="Y">
          <field name="PartyDetailID" required="Y"/>
          <field name="PartyDetailIDSource" required="N"/>
          <field name="PartyDetailRole" required="Y"/>
        </group>
      </group>
    </message>
    <message name="KillSwitchResponse" msgtype="UDB" msgcat="app">
      <field name="EntitlementRequestID" required="Y"/>
      <field name="EntitlementRequestStatus" required="Y"/>
      <field name="EntitlementRequestResult" required="N"/>
      <field name="Text" required="N"/>
      <group name="NoPartyEntitlements" required="Y">
        <field name="ListUpdateAction" required="Y"/>
        <field name="EntitlementStatus" required="Y"/>
        <group name="NoPartyDetails" required="Y">
          <field name="PartyDetailID" required="Y"/>
          <field name="PartyDetailIDSource" required="N"/>
          <field name="PartyDetailRole" required="Y"/>
        </group>
      </group>
    </message>
    <message name="KillSwitchNotice" msgtype="UDC" msgcat="app">
      <field name="TransactTime" required="Y"/>
      <group name="NoPartyEntitlements" required="Y">
        <field name="ListUpdateAction" required="Y"/>
        <group name="NoPartyDetails" required="Y">
          <field name="PartyDetailID" required="Y"/>
          <field name="PartyDetailIDSource" required="N"/>
          <field name="PartyDetailRole" required="Y"/>
        </group>
      </group>
    </message>
    <message name="PurgeRequest" msgtype="PQ" msgcat="app">
      <field name="Account" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Side" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="Text" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="ClientID" required="Y"/>
      <field name="GroupID" required="N"/>
      <field name="PurgeAction" required="Y"/>
    </message>
    <message name="PurgeResponse" msgtype="PR" msgcat="app">
      <field name="Account" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="ClientID" required="Y"/>
      <field name="PurgeAction" required="Y"/>
      <field name="PurgeOutcome" required="Y"/>
      <field name="Side" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="MassCancelRejectReason" required="N"/>
      <field name="GroupID" required="N"/>
    </message>
  </messages>
  <components/>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="INT"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="INT"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="16" name="EndSeqNo" type="INT"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="STRING"/>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="20" name="ExecTransType" type="CHAR"/>
    <field number="21" name="HandlInst" type="CHAR"/>
    <field number="30" name="LastMkt" type="STRING"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastShares" type="QTY"/>
    <field number="34" name="MsgSeqNum" type="INT"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="INT"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR"/>
    <field number="40" name="OrdType" type="CHAR"/>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="INT"/>
    <field number="47" name="Rule80A" type="CHAR"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR"/>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="STRING"/>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="77" name="OpenClose" type="CHAR"/>
    <field number="95" name="RawDataLength" type="LENGTH"/>
    <field number="96" name="RawData" type="DATA"/>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT"/>
    <field number="99" name="StopPx" type="PRICE"/>
    <field number="102" name="CxlRejReason" type="INT"/>
    <field number="103" name="OrdRejReason" type="INT"/>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="109" name="ClientID" type="STRING"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="114" name="LocateReqd" type="BOOLEAN"/>
    <field number="115" name="OnBehalfOfCompID" type="STRING"/>
    <field number="116" name="OnBehalfOfSubID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="126" name="ExpireTime" type="STRING"/>
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="129" name="DeliverToSubID" type="STRING"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="142" name="SenderLocationID" type="STRING"/>
    <field number="143" name="TargetLocationID" type="STRING"/>
    <field number="144" name="OnBehalfOfLocationID" type="STRING"/>
    <field number="145" name="DeliverToLocationID" type="STRING"/>
    <field number="150" name="ExecType" type="CHAR"/>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="167" name="SecurityType" type="STRING"/>
    <field number="200" name="MaturityMonthYear" type="STRING"/>
    <field number="201" name="PutOrCall" type="INT"/>
    <field number="202" name="StrikePrice" type="PRICE"/>
    <field number="204" name="CustomerOrFirm" type="INT"/>
    <field number="205" name="MaturityDay" type="STRING"/>
    <field number="207" name="SecurityExchange" type="STRING"/>
    <field number="211" name="PegDifference" type="STRING"/>
    <field number="340" name="TradSesStatus" type="INT"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="378" name="ExecRestatementReason" type="INT"/>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT"/>
    <field number="432" name="ExpireDate" type="LOCALMKTDATE"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR"/>
    <field number="439" name="ClearingFirm" type="STRING"/>
    <field number="440" name="ClearingAccount" type="STRING"/>
    <field number="442" name="MultiLegReportingType" type="CHAR"/>
    <field number="527" name="SecondaryExecID" type="STRING"/>
    <field number="532" name="MassCancelRejectReason" type="STRING"/>
    <field number="541" name="MaturityDate" type="LOCALMKTDATE"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="555" name="NoLegs" type="INT"/>
    <field number="564" name="LegPositionEffect" type="CHAR"/>
    <field number="600" name="LegSymbol" type="STRING"/>
    <field number="608" name="LegCFICode" type="STRING"/>
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE"/>
    <field number="612" name="LegStrikePrice" type="PRICE"/>
    <field number="623" name="LegRatioQty" type="INT"/>
    <field number="624" name="LegSide" type="CHAR"/>
    <field number="654" name="LegRefID" type="STRING"/>
    <field number="847" name="RoutingStrategy" type="STRING"/>
    <field number="1083" name="DisplayWhen" type="CHAR"/>
    <field number="1092" name="PriceProtectionScope" type="INT"/>
    <field number="1324" name="ListUpdateAction" type="CHAR"/>
    <field number="1671" name="NoPartyDetails" type="INT"/>
    <field number="1691" name="PartyDetailID" type="STRING"/>
    <field number="1692" name="PartyDetailIDSource" type="STRING"/>
    <field number="1693" name="PartyDetailRole" type="INT"/>
    <field number="1770" name="EntitlementRequestID" type="STRING"/>
    <field number="1772" name="NoPartyEntitlements" type="INT"/>
    <field number="1881" name="EntitlementRequestResult" type="INT"/>
    <field number="1882" name="EntitlementRequestStatus" type="INT"/>
    <field number="1883" name="EntitlementStatus" type="INT"/>
    <field number="8020" name="DisplayRange" type="QTY"/>
    <field number="9140" name="DisplayInst" type="CHAR"/>
    <field number="9202" name="SpecialOrdType" type="CHAR"/>
    <field number="9203" name="ExposureFlag" type="MULTIPLEVALUESTRING"/>
    <field number="9355" name="CrossTradeFlag" type="CHAR"/>
    <field number="9391" name="DisplayPeg" type="CHAR"/>
    <field number="9392" name="DisplayPrice" type="PRICE"/>
    <field number="9395" name="MarketabilityInstructions" type="INT"/>
    <field number="9730" name="LiquidityIndicator" type="INT"/>
    <field number="9882" name="LiquidityFlag" type="CHAR"/>
    <field number="20001" name="UserRefNum" type="STRING"/>
    <field number="20006" name="CustomerType" type="CHAR"/>
    <field number="20007" name="OrigUserRefNum" type="STRING"/>
    <field number="20107" name="GroupID" type="INT"/>
    <field number="21002" name="LocateBroker" type="STRING"/>
    <field number="22202" name="PurgeAction" type="STRING"/>
    <field number="22203" name="PurgeOutcome" type="STRING"/>
  </fields>
</fix>
